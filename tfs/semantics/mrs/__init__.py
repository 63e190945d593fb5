"""Reading and writing Minimal Recursion Semantics, through PyDelphin."""
