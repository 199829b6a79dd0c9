"""A table's values → arrivals, counts, durations or rates."""
