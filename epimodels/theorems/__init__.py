"""The hypotheses of classical theorems, written as lemmas on a derivation."""
