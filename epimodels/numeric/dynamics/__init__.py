"""Solutions in time, and what happens along them."""
