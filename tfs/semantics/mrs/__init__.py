"""Minimal Recursion Semantics (Copestake, Flickinger, Pollard and Sag 2005), as PyDelphin reads and writes it.

    text  <-- codecs -->  PyDelphin's MRS  <-- bridge -->  FlatMrs  <-- an adapter -->  a grammar's feature structures

`tfs_adapter` serves `.tfs` grammars, and `tdl_adapter` TDL grammars. MRS rewrite rules work on the `FlatMrs` itself.
"""
