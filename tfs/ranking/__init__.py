"""Ranking models as plain data, and the `.mem` files that hold them."""
