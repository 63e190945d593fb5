"""Bundled transfer rules."""
