# bitsets.py is compiled as it stands.
