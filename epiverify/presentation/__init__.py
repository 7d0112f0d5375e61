"""What the terminal and the reports agree on: the form of a result, its words, the counts."""
