"""A decided claim as blocks: its title, its steps, its counterexample and its verdict."""
