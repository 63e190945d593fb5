"""DELPH-IN grammars, which are written in TDL."""
