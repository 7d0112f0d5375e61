import pytest
import sympy as sp

from checks.algebra.equations import linear_root

S, mu, force = sp.symbols("S mu force")


def test_the_root_of_a_linear_rate():
    assert linear_root(mu - (mu + force) * S, S) == mu / (mu + force)


@pytest.mark.parametrize("rate", [mu - force * S**2, mu])
def test_a_rate_of_another_degree_is_refused(rate):
    with pytest.raises(ValueError):
        linear_root(rate, S)
