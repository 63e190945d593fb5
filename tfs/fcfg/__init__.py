"""NLTK's feature grammars: reading `.fcfg` files, parsing with them, and listing their sentences."""
