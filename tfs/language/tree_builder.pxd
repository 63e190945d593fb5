# tree_builder.py is compiled as it stands.
