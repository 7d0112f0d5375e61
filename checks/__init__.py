"""Mathematics only: expressions, claims, verdicts, provers, certificates and sampling."""

from checks.moved import gathered, keep_names

keep_names(
    gathered("checks", "checks.formulas", "calculus evaluation exact intervals logic parser")
    | gathered("checks", "checks.formulas", "pickling printing spelling syntax_errors trees")
    | gathered("checks", "checks.page", "claims derivation statements typed verdicts")
    | gathered("checks", "checks.search", "goal prover")
    | gathered("checks", "checks.deciding", "batch certificate crosscheck decide examination")
    | gathered("checks", "checks.deciding", "results sampling workers")
)
