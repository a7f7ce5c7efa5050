"""A study's workbook."""
