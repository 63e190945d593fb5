"""Reads the tables that a `use` statement may name: of words, of inflected forms, and of translations."""
