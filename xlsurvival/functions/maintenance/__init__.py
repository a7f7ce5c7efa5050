"""The functions of aging and of preventive maintenance."""
