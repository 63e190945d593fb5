"""Semantic representations, which are flat bags of relations: their comparison, their readings and their formats."""
