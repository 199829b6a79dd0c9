"""From a user's file to an answer, a step at a time."""
