# lexer.py is compiled as it stands.
