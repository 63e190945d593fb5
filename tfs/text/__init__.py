"""Text before it has any meaning: encodings, quotes, names, regular expressions, and reading and writing files."""
