"""Equilibria from many starts, and the curves through them. Neither is known to be complete."""
