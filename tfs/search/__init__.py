"""Searching a corpus for a pattern, which is written like the source side of a rule and only tests."""
