"""The mathematics: plain functions from arrays to arrays, a method to a file.

Nothing here checks its arguments, knows a unit or reports progress. It needs only numpy and scipy.
"""
