"""From blocks to HTML, LaTeX and plain text, and from the data of a figure to its files."""
