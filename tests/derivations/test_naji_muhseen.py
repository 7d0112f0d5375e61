"""The gap in Theorems 4 and 5, seen by integrating system (5) as the paper prints it."""

import numpy as np
from scipy.integrate import solve_ivp

from checks.deciding.decide import decide
from derivations.catalogue import AllClaims


def counterexample(name):
    result = decide(AllClaims()[f"naji-muhseen/{name}"])
    assert (result.verdict, result.evidence) == ("refuted", "certificate")
    return {str(x): float(value) for x, value in result.counterexample.items()}


def state_after(time, c):
    def rates(_, y):
        s, v, i = y
        force, arrivals = c["beta"] * i / c["N"], c["p"] * c["A"]
        vaccinated = c["psi"] * s - c["theta"] * v
        return [
            c["Lambda"] + c["A"] - arrivals - (force + c["mu"]) * s - vaccinated,
            vaccinated - (c["sigma"] * force + c["mu"]) * v,
            arrivals + force * (s + c["sigma"] * v) - (c["mu"] + c["alpha"]) * i,
        ]

    return solve_ivp(rates, (0, time), [c[x] for x in "SVI"], rtol=1e-10, atol=1e-12).y[:, -1]


def test_a_solution_leaves_18a_and_is_attracted_all_the_same():
    c = counterexample("thm-4-region")

    def meets(s, v, _):
        product = 4 * (c["mu"] + c["psi"]) * (c["theta"] + c["mu"]) / (s * v)
        return (c["theta"] / s + c["psi"] / v) ** 2 <= product

    assert meets(*state_after(-0.001, c))
    assert not meets(*state_after(0.001, c))
    np.testing.assert_allclose(state_after(50, c), [c["S_free"], c["V_free"], 0], atol=1e-6)


def test_a_solution_leaves_19b_and_is_attracted_all_the_same():
    c = counterexample("thm-5-region")
    endemic = [c[f"{x}_star"] for x in "SVI"]

    def meets(_s, _v, i):
        force = c["beta"] * i / c["N"]
        product = (force + c["mu"] + c["psi"]) * (c["sigma"] * force + c["mu"] + c["theta"])
        return (c["theta"] + c["psi"]) ** 2 < product

    assert meets(*endemic)
    assert meets(*state_after(-0.001, c))
    assert not meets(*state_after(0.001, c))
    np.testing.assert_allclose(state_after(50, c), endemic, atol=1e-6)
