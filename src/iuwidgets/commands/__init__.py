"""The command line, the magic, and the servers that they start."""
