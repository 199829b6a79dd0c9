"""A source → its bytes, unpacked, and their encoding."""
