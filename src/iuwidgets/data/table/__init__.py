"""Bytes → a table of text with named columns, and what their cells and names look like."""
