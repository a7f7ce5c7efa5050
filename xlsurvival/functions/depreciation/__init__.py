"""The functions of a depreciation study."""
