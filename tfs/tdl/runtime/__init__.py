"""What a DELPH-IN grammar needs in order to parse and generate: its lexicon, its tokenizer and its semantics."""
