"""Text or a workbook → a table with named columns."""
