"""The tagger of lexical types, which prunes the words of a sentence before the chart is filled."""
