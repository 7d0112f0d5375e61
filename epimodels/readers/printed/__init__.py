"""Models as they are printed: LaTeX, and lines pasted from a page."""
