"""A column of text → numbers, dates and clock times."""
