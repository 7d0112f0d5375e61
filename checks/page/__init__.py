"""What a proof is written with: statements, theorems, derivations and claims."""
