import pytest

from epimodels.readers import read_model

LATEX = r"\[ \dot I = \beta I (1 - I) - (\gamma + \varphi) I \] "
CODE = "dI <- beta*I*(1 - I) - (gamma + phi.h)*I\n"
QUOTED = r"\begin{theorem} Let $\varphi$ be the bifurcation parameter. \end{theorem} "


@pytest.mark.parametrize(
    ("ending", "said", "varied"),
    [
        ("tex", "", None),
        ("tex", r"We choose $\varphi$ as the bifurcation parameter.", "phi"),
        ("tex", "Suppose $\\gamma = \\gamma^*$ is chosen as a bifurcation\nparameter.", "gamma"),
        ("tex", r"Let $\gamma^{*}$ be our bifurcation parameter.", "gamma"),
        ("tex", QUOTED + r"Here the bifurcation parameter is $\gamma$.", "gamma"),
        ("tex", r"% We choose $\gamma$ as the bifurcation parameter.", None),
        ("tex", r"But $\gamma$ is not the bifurcation parameter.", None),
        ("tex", r"Take $\beta$ and $\gamma$ as bifurcation parameters.", None),
        ("tex", r"Take $R_0$ as the bifurcation parameter.", None),
        (
            "tex",
            r"$\beta$ as bifurcation parameter, or $\gamma$ as bifurcation parameter",
            None,
        ),
        ("R", "phi.h <- 2  # the bifurcation parameter", "phi_h"),
        ("R", "# Bifurcation parameter: gamma.", "gamma"),
        ("R", "# gamma is the bifurcation parameter", "gamma"),
        ("R", "beta <- 1; gamma <- 2  # bifurcation parameter", None),
        ("R", "# I is the bifurcation parameter", None),
    ],
)
def test_a_file_says_which_parameter_varies(ending, said, varied, tmp_path):
    (path := tmp_path / f"model.{ending}").write_text((LATEX if ending == "tex" else CODE) + said)
    assert read_model(path, propose=True).description.get("bifurcation_parameter") == varied
    chosen = read_model(path, propose=True, parameter="beta").model
    assert chosen.bifurcation_parameter.name == "beta"
