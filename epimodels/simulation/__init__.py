"""Solutions in time: where they start, and their courses to six digits."""
