"""The rule language of `.tfs` files: its parser, its syntax tree and its compiler."""
