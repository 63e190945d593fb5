"""From text to words and back: tokens, lexical entries and lexical rules."""
