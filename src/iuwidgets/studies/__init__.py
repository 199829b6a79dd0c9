"""Whole studies: from data to an answer, a check on it, and a decision."""

__all__: list[str] = []
