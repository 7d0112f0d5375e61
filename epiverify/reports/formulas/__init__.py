"""From sympy objects to lines of mathematics, in LaTeX and MathML at once."""
