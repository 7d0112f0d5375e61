"""The sections of an analysis in the terminal, one to a file. ``analysis_text`` lists them."""
