"""Evaluations of `tfs` on data that is kept outside the repository. `python -m evaluation --help` lists them."""
