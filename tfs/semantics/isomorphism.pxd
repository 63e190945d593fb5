# isomorphism.py is compiled as it stands.
