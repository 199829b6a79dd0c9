"""A table's columns → arrivals, counts, durations or rates."""
