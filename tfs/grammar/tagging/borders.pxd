# borders.py is compiled as it stands.
