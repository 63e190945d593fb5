"""Speed, measured beside a peer in one run: `python -m benchmarks [NAME...]`.

A benchmark is a module of this package with a function `run`, which yields a `table.Row` for each measure.
"""
