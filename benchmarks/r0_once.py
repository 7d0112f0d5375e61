"""Derive one R0 in a fresh process: ``python r0_once.py TOOL MODEL.json FORM``.

The clock starts after the imports and covers building the model from text. This file also runs
in the peers' environment, so it imports nothing of ours unless it is asked to.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

Derive = Callable[[dict[str, Any]], Any]


def epiverify() -> Derive:
    from checks.formulas.parser import parse_expression
    from epimodels.readers import build_model
    from epimodels.symbolic.reproduction import reproduction_number

    parse_expression("x")  # builds the grammar, which is part of starting up

    def derive(model: dict[str, Any]) -> Any:
        built = build_model(model["equations"], model["infected"], **model["more"])
        return reproduction_number(built)

    return derive


def epiverify_named() -> Derive:
    from checks.formulas.parser import parse_expression
    from epimodels.readers import build_model
    from epimodels.symbolic.compact import compact_r0

    parse_expression("x")
    return lambda model: compact_r0(
        build_model(model["equations"], model["infected"], **model["more"])
    )


def pyr0compute() -> Derive:
    from pyr0compute import R0Model

    return lambda model: (
        R0Model(model["equations"], model["infected"], new_infections=model["split"]).R0
    )


def pygom() -> Derive:
    from pygom import SimulateOde, Transition
    from pygom.model.epi_analysis import R0

    def derive(model: dict[str, Any]) -> Any:
        """PyGOM takes a flow into an infected class for an infection, so it is given our split."""
        rest = dict(model["equations"])
        source = next(state for state in rest if state not in model["infected"])
        flows = []
        for state, rate in model["new_infections"].items():
            flows.append(
                Transition(origin=source, destination=state, equation=rate, transition_type="T")
            )
            rest[state] += f" - ({rate})"
            rest[source] += f" + ({rate})"
        others = [
            Transition(destination=x, equation=rate, transition_type="B")
            for x, rate in rest.items()
        ]
        system = SimulateOde(
            list(rest), list(model["values"]), transition=flows, birth_death=others
        )
        return R0(system, model["infected"])

    return derive


def finish_importing_sympy() -> None:
    """Sympy imports more of itself at its first sum. No tool is to be timed for that."""
    import sympy

    sympy.Add(sympy.Dummy(), sympy.Dummy())
    sympy.core.cache.clear_cache()


def main(tool: str, path: str, form: str) -> None:
    with open(path, encoding="utf-8") as file:
        model = json.load(file)[form]
    tools = {"pyR0compute": pyr0compute, "PyGOM": pygom}
    derive = (tools | {"epiverify": epiverify, "epiverify, named": epiverify_named})[tool]()
    finish_importing_sympy()
    start = time.process_time()
    found = derive(model)
    seconds = time.process_time() - start
    if hasattr(found, "names"):
        *others, last = found.names
        text = ";".join([*(f"{name.symbol}={name.formula}" for name in others), str(last.formula)])
        found = found.expanded(last.symbol)
    else:
        text = ";".join(map(str, found)) if isinstance(found, list) else str(found)
    values = [
        abs(complex(r.subs({name: model["values"][name.name] for name in r.free_symbols})))
        for r in (found if isinstance(found, list) else [found])
    ]
    length = len(text.replace(" ", ""))
    print(json.dumps({"seconds": seconds, "r0": max(values), "length": length}))


if __name__ == "__main__":
    main(*sys.argv[1:])
