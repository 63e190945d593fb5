"""Fuzzing of the readers and the compiled kernel. See README.md."""
