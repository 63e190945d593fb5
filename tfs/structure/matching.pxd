# matching.py is compiled as it stands.
