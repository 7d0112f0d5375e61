"""Any compartmental model: readers, R0, equilibria, bifurcations and numeric kernels."""

from checks.moved import gathered, keep_names

keep_names(
    gathered("epimodels", "epimodels.structure", "flows model split transfers")
    | gathered("epimodels", "epimodels.symbolic", "centre_manifold disease_free endemic fold")
    | gathered("epimodels", "epimodels.symbolic", "linearisation normal_form preparation")
    | gathered("epimodels", "epimodels.symbolic", "reproduction stability threshold")
    | gathered("epimodels", "epimodels.symbolic", "without_infection")
    | gathered(
        "epimodels.readers", "epimodels.structure", "balance building entries infection typos"
    )
    | gathered("epimodels.readers", "epimodels.readers.sbml", "events mathml network")
    | gathered("epimodels", "epimodels.numeric", "routes")
    | gathered("epimodels", "epimodels.figures", "overview plots")
    | gathered("epimodels.algebra", "checks.algebra", "equations linear polynomials ratio roots")
    | gathered("epimodels.algebra", "checks.algebra", "signs taylor tidy")
    | {
        "epimodels.algebra": "checks.algebra",
        "epimodels.analysis": "epimodels.analyze",
        "epimodels.manuscript.certifying": "epimodels.certify",
        "epimodels.manuscript.checking": "epimodels.check",
        "epimodels.manuscript.kinds": "epimodels.check",
        "epimodels.manuscript.remarks": "epimodels.claims.remarks",
        "epimodels.readers.sbml_document": "epimodels.readers.sbml.document",
        "epimodels.readers.sbml_symbols": "epimodels.readers.sbml.symbols",
        "epimodels.conservation": "epimodels.structure.totals",
    }
)
