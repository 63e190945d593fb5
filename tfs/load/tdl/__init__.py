"""DELPH-IN grammars: TDL files and the `config.tdl` that ACE reads."""
