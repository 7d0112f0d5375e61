"""From a claim to its verdict: examination, cross-check, certificate and workers."""
