"""From sympy objects to lines of mathematics, in LaTeX and MathML at once."""

from checks.moved import keep_names

keep_names({"epiverify.reports.formulas.sheet": "epiverify.reports.sheet"})
