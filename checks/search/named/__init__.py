"""Proofs by calculation, for goals in which many quantities are defined from others.

The general search treats a definition like any equation, and is lost among dozens of them. Here
each name stays closed, with its sign, until a proof needs to open it. Floating-point samples say
what is worth proving. They decide nothing: the checker replays each proof and each point.
"""
