"""A file's bytes and text: the first stage of reading."""
