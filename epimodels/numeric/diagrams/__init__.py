"""Bifurcation diagrams over one parameter, and maps of regimes over two."""
