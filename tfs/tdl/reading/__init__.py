"""Reading a DELPH-IN grammar: its configuration, its types and its instances."""
