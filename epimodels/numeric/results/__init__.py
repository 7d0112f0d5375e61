"""One result to a file: equilibria, R0, thresholds, folds and Hopf points."""
