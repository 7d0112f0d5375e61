"""How R0, the turning point and the prevalence respond to the parameters."""
