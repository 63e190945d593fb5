"""Editor support: the language server behind `tfs lsp`, and a Pygments lexer. Only `server` needs pygls."""
