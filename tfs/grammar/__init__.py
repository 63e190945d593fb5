"""One chart parser and one chart generator, for grammars in any notation."""
