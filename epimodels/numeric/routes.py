"""Numeric routes for ``Derivation.cross_check``. They see a model's equations, and no algebra.

A route is a function of one sampled point, which holds the parameters and perhaps a state.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sympy import Expr, Symbol

from epimodels import numeric
from epimodels.structure.model import Model

Point = dict[Symbol, Any]
Route = Callable[[Point], Any]


@dataclass(frozen=True)
class Routes:
    """The routes that every model has. Those from ``rates`` on need a state in the point."""

    model: Model

    def disease_free(self, point: Point) -> Point:
        return numeric.disease_free_state(self.model, point)

    def r0(self, point: Point) -> Any:
        return numeric.r0(self.model, point)

    def growth_rate(self, point: Point) -> Any:
        return numeric.growth_rate(self.model, point)

    def threshold(self, point: Point) -> Any:
        """The bifurcation parameter at R0 = 1."""
        return numeric.critical_value(self.model, point)

    def is_backward(self, point: Point) -> bool:
        return numeric.direction(self.model, point) == "backward"

    def prevalences(self, point: Point) -> list[Any]:
        """Those of all endemic equilibria, in rising order."""
        return [found.prevalence for found in numeric.endemic_equilibria(self.model, point)]

    def stabilities(self, point: Point) -> list[bool]:
        """Whether each endemic equilibrium is stable, in the same order."""
        return [found.stable for found in numeric.endemic_equilibria(self.model, point)]

    def count(self, point: Point) -> int:
        """The number of endemic equilibria."""
        return len(self.prevalences(point))

    def fold(self, point: Point) -> numeric.Fold:
        """The turning point of the endemic branch. It is an error if there is not just one."""
        (found,) = numeric.folds(self.model, point)
        return found

    def fold_value(self, point: Point) -> Any:
        """The bifurcation parameter there."""
        return self.fold(point).value

    def rc(self, point: Point) -> Any:
        """R0 there."""
        return self.r0(point | {self.model.bifurcation_parameter: self.fold_value(point)})

    def rates(self, point: Point) -> list[Any]:
        """The time derivatives, in the model's order."""
        return list(numeric.field(self.model, point, point).values())

    def rate_of(self, quantity: Expr) -> Route:
        """The route to a quantity's time derivative, by a difference along the flow."""

        def route(point: Point) -> Any:
            rates = numeric.field(self.model, point, point)
            return numeric.derivative(
                lambda t: numeric.evaluate(
                    quantity, point | {x: point[x] + t * rates[x] for x in rates}
                )
            )

        return route

    def eigenvalues(self, point: Point) -> list[Any]:
        """By falling real part."""
        return numeric.eigenvalues(self.model, point, point)

    def characteristic(self, point: Point) -> list[Any]:
        """The coefficients 1, a1, ..., an of the Jacobian's characteristic polynomial."""
        return numeric.characteristic_polynomial(self.model, point, point)

    def determinant(self, point: Point) -> Any:
        """That of the Jacobian."""
        terms = self.characteristic(point)
        return (-1) ** (len(terms) - 1) * terms[-1]

    def is_stable(self, point: Point) -> bool:
        return numeric.is_stable(self.model, point, point)

    def limit(self, point: Point) -> Point:
        """Where the solution from the state ends, by integration."""
        return numeric.limit(self.model, point, point)


def slope(route: Route, name: Symbol) -> Route:
    """The route to another's derivative in one name. It is forward, as a rate may be zero."""
    return lambda point: numeric.derivative(
        lambda t: route(point | {name: point[name] + t}), forward=True
    )
