"""The functions of shipments and stock."""
