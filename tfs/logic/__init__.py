"""Definite clauses over feature terms, after CUF (Dörre and Dorna 1993)."""
