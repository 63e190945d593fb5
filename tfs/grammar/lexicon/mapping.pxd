# mapping.py is compiled as it stands.
