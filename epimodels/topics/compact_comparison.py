"""Each formula in named quantities, beside the numeric routes."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any

import mpmath
import sympy as sp
from sympy import Basic, Symbol

from epimodels import numeric
from epimodels.numeric.points import precise
from epimodels.symbolic.compact import Compact
from epimodels.symbolic.compact.results import Equilibria, Strain
from epimodels.topics.compact_values import Values
from epimodels.topics.comparing import (
    TOLERANCE,
    CrossCheck,
    lies_on,
    require,
    require_close,
    shown,
    tried,
)
from epimodels.topics.measuring import admits
from epimodels.topics.threshold import require_critical

POINTS, DRAWS = 2, 40


@precise
def compare(check: CrossCheck, compact: Compact) -> int | None:
    """The fewest points at which one of the main results agrees."""
    return _Comparison(check, compact).count()


class _Comparison:
    def __init__(self, check: CrossCheck, compact: Compact) -> None:
        self.check, self.compact, self.model = check, compact, check.setting.model
        self._drawn: list[Values] = [Values(compact, self.model.values)] if check.numbers else []
        self._draws = islice(check.points(), DRAWS)

    def points(self) -> Iterator[Values]:
        yield from self._drawn
        for point in self._draws:
            self._drawn.append(Values(self.compact, point))
            yield self._drawn[-1]

    def agreed(self, agrees: Callable[[Values], bool], *where: Basic, most: int = POINTS) -> int:
        inside = (at for at in self.points() if all(map(at.holds, where)))
        return len(list(islice((at for at in inside if tried(agrees, at)), most)))

    def count(self) -> int | None:
        compact, counts = self.compact, []
        if compact.reproduction:
            counts.append(self.agreed(self.reproduction, compact.reproduction.condition))
        if compact.threshold:
            backward, where = compact.backward_iff, compact.threshold.condition
            counts.append(self.agreed(self.threshold, where))
            if backward is not None and backward.args:
                other = backward if not self._drawn[0].holds(backward) else ~backward
                counts[-1] += self.agreed(self.threshold, where, sp.to_nnf(other), most=1)
        if endemic := compact.equilibria:
            counts.append(self.agreed(lambda at: self.endemic(at, endemic), endemic.condition))
            if self.check.numbers and self._drawn[0].holds(endemic.condition):
                tried(self.completeness, self._drawn[0])
        if compact.turning and compact.turning.fold is not None:
            self.agreed(self.fold, compact.turning.condition, most=1)
        for strain in (s for s in compact.strains if s.boundary):
            self.agreed(partial(self.invasion, strain=strain), most=1)
        return min(counts, default=None)

    def reproduction(self, at: Values) -> bool:
        found, check, point = self.compact.reproduction, self.check, at.point
        assert found
        state = at.state(found.disease_free)
        require(check.is_equilibrium(state, point), "the state is not at rest", point)
        slopes = numeric.jacobian(self.model, point, state)
        places = [self.model.states.index(x) for x in self.model.infected]
        gains, losses = found.F.tolist(), found.V.tolist()
        for m, i in enumerate(places):
            for n, j in enumerate(places):
                gain, loss = at(gains[m][n]), at(losses[m][n])
                close = abs(gain - loss - slopes[i, j]) <= TOLERANCE * (abs(gain) + abs(loss))
                require(close or abs(slopes[i, j]) < 1e-40, "F - V is not the Jacobian", point)
                if i != j and slopes[i, j] < 0:
                    return False  # A flow is negative here, so this is no epidemic model.
        if found.r0 is not None:
            other = check.route(numeric.r0, point, new_infections=check.setting.split)
            require_close(at(found.r0), other, "the spectral radius", point)
            if found.unnamed is not None:
                require_close(at(found.unnamed), other, "the spectral radius", point)
            if found.routes:
                require_close(mpmath.fsum(map(at, found.routes)), other, "R0", point)
        return True

    def threshold(self, at: Values) -> bool:
        compact, check = self.compact, self.check
        assert compact.threshold
        value = at(compact.threshold.value)
        there = at.with_({check.parameter: value})
        require_critical(check, value, at.point)
        if compact.centre is not None:
            a = self.centre(there)
            if compact.backward_iff is not None and a:
                agree = at.holds(compact.backward_iff) == (a > 0)
                require(agree, f"the coefficient a is {shown(a)}", at.point)
        numbers = check.numbers
        if compact.backward_iff is not None and numbers and at.point is self.model.values:
            same = mpmath.almosteq(numbers.critical_value or 0, value, 1e-9, 0)
            if same and numbers.direction in ("backward", "forward"):
                agree = at.holds(compact.backward_iff) == (numbers.direction == "backward")
                require(agree, f"continuation finds a {numbers.direction} bifurcation", at.point)
        return True

    def centre(self, at: Values) -> Any:
        """The null vectors against the Jacobian, and a and b against differences. Returns a."""
        centre, reproduction, model = self.compact.centre, self.compact.reproduction, self.model
        assert centre and reproduction
        state, right, left = map(at.state, (reproduction.disease_free, centre.right, centre.left))
        w, v = (mpmath.matrix([vector[x] for x in model.states]) for vector in (right, left))
        slopes = numeric.jacobian(model, at.point, state)
        for matrix, vector in ((slopes, w), (slopes.T, v)):
            gaps = zip(matrix * vector, matrix.apply(abs) * vector.apply(abs), strict=True)
            null = all(abs(gap) <= TOLERANCE * size + 1e-40 for gap, size in gaps)
            require(null and (v.T * w)[0] > 0, "a null vector is none", at.point)

        def growth(values: Values, step: Any = 0) -> Any:
            rest = values.state(reproduction.disease_free)
            moved = {x: rest[x] + step * right[x] for x in model.states}
            return (v.T * numeric.jacobian(model, values.point, moved) * w)[0]

        # The Jacobian gives no scale, since with a single class it vanishes here.
        places = zip(model.infected, reproduction.V.diagonal(), strict=True)
        scale = mpmath.fsum(abs(left[x] * at(rate) * right[x]) for x, rate in places)
        p, tiny = self.check.parameter, mpmath.mpf(10) ** -20
        size = min(abs(x) for x in state.values() if x) if any(state.values()) else 1
        step, shift = tiny * size / max(map(abs, w)), tiny * at.point[p]

        def slope(change: Callable[[Any], Any], h: Any) -> tuple[Any, Any]:
            """A difference quotient, and a bound on its errors of truncation and of rounding."""
            near, far = change(h) / h, change(2 * h) / (2 * h)
            return near, 2 * abs(far - near) + 1e-35 * scale / h

        a = slope(lambda h: growth(at, h), step)
        b = slope(lambda h: growth(at.with_({p: at.point[p] + h})), shift)
        for name, formula, (other, error) in (("a", centre.a, a), ("b", centre.b, b)):
            close = mpmath.almosteq(at(formula), other, 1e-6, error)
            require(close, f"it gives {name} = {shown(at(formula))}, not {shown(other)}", at.point)
        return a[0] if abs(a[0]) > a[1] else 0

    def states(self, at: Values, endemic: Equilibria) -> Iterator[dict[Symbol, Any]]:
        """The equilibrium of each positive root."""
        for root in (root for root in at.roots(endemic) if root > 0):
            state = at.with_({endemic.variable: root}).state(endemic.coordinates)
            resting = self.check.is_equilibrium(state, at.point)
            require(resting, f"its root {shown(root)} gives no equilibrium", at.point)
            require_close(at.with_(state)(endemic.meaning), root, "its root", at.point)
            signed = min(state.values()) >= 0 or not endemic.admissible
            require(signed, f"its root {shown(root)} leaves a class negative", at.point)
            yield state

    def endemic(self, at: Values, endemic: Equilibria) -> bool:
        number = len(list(self.states(at, endemic)))
        rows = (row for row in endemic.counts if row.condition is None or at.holds(row.condition))
        if row := next(rows, None):
            require(number in row.roots, f"the polynomial has {number} positive roots", at.point)
        return bool(number)

    def completeness(self, at: Values) -> bool:
        """No state and no turning point that the numeric route finds is missed."""
        compact, numbers, endemic = self.compact, self.check.numbers, self.compact.equilibria
        assert numbers and endemic
        for known in (e for e in numbers.endemic or () if lies_on(e.state, endemic.absent)):
            value = at.with_(known.state)(endemic.meaning)
            found = any(mpmath.almosteq(value, root, 1e-7, 0) for root in at.roots(endemic))
            require(
                found, f"it misses the state with {endemic.variable} = {shown(value)}", at.point
            )
        for turn in (t for t in numbers.folds or () if lies_on(t.state, endemic.absent)):
            there = at.with_({self.check.parameter: turn.value})
            if not there.holds(endemic.condition):
                continue
            finding = f"the branch turns at {turn.value:.6g}"
            require("turning" not in compact.nonexistent, finding, at.point)
            if compact.turning:
                force = there.with_(turn.state)(endemic.meaning)
                there = there.with_({endemic.variable: force})
                terms = [there(term) for term in sp.Add.make_args(compact.turning.equation)]
                require(abs(sum(terms)) <= 1e-5 * max(map(abs, terms)), finding, at.point)
                if compact.turning.discriminant is not None:
                    gap, middle = map(
                        there, (compact.turning.discriminant, endemic.coefficients[1])
                    )
                    require(abs(gap) <= 1e-5 * middle**2, finding, at.point)
                if compact.turning.branch is not None:
                    value = there(compact.turning.branch)
                    require(mpmath.almosteq(value, turn.value, 1e-7, 0), finding, at.point)
        return True

    def fold(self, at: Values) -> bool:
        turning, endemic, check = self.compact.turning, self.compact.equilibria, self.check
        assert turning and endemic
        value = at(turning.fold)
        if not admits(check.setting, at.point, value):
            return False
        there = at.with_({check.parameter: value})
        leading, middle, _ = map(there, endemic.coefficients)
        root = -middle / leading / 2
        require(root > 0, f"the double root at {shown(value)} is not positive", at.point)
        state = there.with_({endemic.variable: root}).state(endemic.coordinates)
        if min(state.values()) < 0:
            return False
        require(check.is_equilibrium(state, there.point), "its fold is not at rest", at.point)
        spectrum = numeric.eigenvalues(
            self.model, there.point, state, conserved=check.setting.totals
        )
        sizes = [abs(z) for z in spectrum]
        rates = mpmath.mnorm(numeric.jacobian(self.model, there.point, state), 1)
        require(min(sizes) <= 1e-20 * rates, f"no eigenvalue is zero at {shown(value)}", at.point)
        reproduction = self.compact.reproduction
        if turning.rc is not None and reproduction and there.holds(reproduction.condition):
            other = check.route(numeric.r0, there.point, new_infections=check.setting.split)
            require_close(at(turning.rc), other, "R0 at the fold", at.point)
        return True

    def invasion(self, at: Values, strain: Strain) -> bool:
        if not strain.boundary or not at.holds(strain.boundary.condition):
            return False
        states = [s for s in self.states(at, strain.boundary) if min(s.values()) >= 0]
        places = [
            self.model.states.index(x) for x in self.model.infected if x not in strain.classes
        ]
        for state in states if strain.invasion is not None else ():
            slopes = numeric.jacobian(self.model, at.point, state)
            block = mpmath.matrix([[slopes[i, j] for j in places] for i in places])
            spectrum = mpmath.eig(block, right=False) if len(places) > 1 else [block[0, 0]]
            rate, number = max(z.real for z in spectrum), at.with_(state)(strain.invasion)
            finding = f"it is {shown(number)}, and the invader grows at the rate {shown(rate)}"
            require((number > 1) == (rate > 0), finding, at.point)
        return bool(states)
