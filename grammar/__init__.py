"""Bundled grammars of single languages."""
