"""The chart generator."""
