# selection.py is compiled as it stands.
