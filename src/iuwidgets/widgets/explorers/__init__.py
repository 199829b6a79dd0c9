"""An explorer a file."""
