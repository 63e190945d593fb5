"""Semantic representations: flat bags of relations."""
