"""Cells to values: numbers, dates, words and curve text, and the sifting of records from their headings."""
