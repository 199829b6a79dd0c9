"""A page of a course, set on its explorer: its story, its checks and its cover."""
