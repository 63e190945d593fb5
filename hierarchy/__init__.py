"""Bundled type hierarchies."""
