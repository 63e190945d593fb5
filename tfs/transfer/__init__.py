"""Semantic transfer. `mint` applies unordered `.tfs` rules, and `ordered` applies the MRS rewrite rules of TDL."""
