"""A table's text → numbers, dates, clock times and lengths of time."""
