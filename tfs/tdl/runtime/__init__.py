"""What a TDL grammar does with an input as it is parsed or generated: tokens, words, semantics and final spelling."""
