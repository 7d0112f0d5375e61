"""Polynomial equations at given values, solved in rational numbers so that no zero is missed."""
