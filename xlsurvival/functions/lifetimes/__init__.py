"""The functions that take the records of single units."""
