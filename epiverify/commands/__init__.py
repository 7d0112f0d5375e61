"""One module per command, and what they share. Each imports heavy libraries when it runs."""
