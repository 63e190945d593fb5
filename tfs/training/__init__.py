"""Learns ranking models from examples."""
