"""Graphs in the PENMAN notation, such as those of Abstract Meaning Representation, under `hierarchy/amr`."""
