import flint
import pytest

from epimodels.numeric.exact.elimination import Factor
from epimodels.numeric.exact.polynomials import OutOfReachError
from epimodels.numeric.exact.resultants import resultant

x, y = flint.fmpq_mpoly_ctx.get(("x", 2), "lex").gens()


@pytest.mark.parametrize("k", [0, 1])
def test_interpolation_agrees_with_flint_where_leading_terms_vanish(k):
    a, b = y * (y - 2) * x**3 - x / 7 + y**2 - 5, (y - 1) * x**2 + x * y**3 / 3 - 11
    ours, theirs = resultant(Factor(a), Factor(b), k), a.resultant(b, k)
    assert ours / ours.leading_coefficient() == theirs / theirs.leading_coefficient()


def test_a_huge_one_is_refused():
    with pytest.raises(OutOfReachError):
        resultant(Factor(x**40 - y**40 + 1), Factor(x**39 * y**40 - 3), 0)
