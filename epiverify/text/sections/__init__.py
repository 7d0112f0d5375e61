"""The sections of an analysis in the terminal, one to a file. ``text.analysis`` lists them."""
