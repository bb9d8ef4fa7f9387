"""One tokenizer and one tree for all expressions."""
