"""Exact rational functions on python-flint, with their signs, series and readable forms."""
