"""What a model is: its equations, flows, split and totals."""
