"""Ranks the derivations of a chart by a model."""
