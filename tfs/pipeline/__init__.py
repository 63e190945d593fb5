"""Translation as a pipeline: a text is divided into sentences, and each is parsed, transferred and generated."""
