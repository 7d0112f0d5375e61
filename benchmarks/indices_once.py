"""PRCC and Sobol indices of R0 in a fresh process: ``python indices_once.py TOOL MODEL.json N``.

The clock, which counts processor time, starts once the tool has derived R0. Each value is spread
by a quarter. This file also runs in the peers' environment.
"""

import json
import resource
import sys
from collections.abc import Callable
from functools import partial
from time import process_time
from typing import Any

SPREAD = 0.25
MEMORY, PATIENCE = 3 << 30, 30
Sample = Callable[[int], dict[str, float]]


def epiverify(model: dict[str, Any]) -> Sample:
    from epimodels.readers import build_model
    from epimodels.sensitivity.quantities import Quantity, named_r0
    from epimodels.sensitivity.request import checked_request
    from epimodels.sensitivity.response import Box
    from epimodels.sensitivity.sampling import sampled_indices
    from epimodels.symbolic.preparation import prepare

    built = build_model(
        model["equations"], model["infected"], values=model["values"], **model["more"]
    )
    setting = prepare(built).at_values
    r0 = named_r0(setting)

    def sample(count: int) -> dict[str, float]:
        request = checked_request(built, None, SPREAD, "r0", 0, count)
        response = Quantity("r0", setting, 60).response(r0, [])
        box = Box(request.ranges, {}, setting.model.assume)
        indices = sampled_indices(response, box, request, lambda *_: None)
        return {p.name: estimate.value for p, estimate in indices.total.items()}

    return sample


def pyr0compute(model: dict[str, Any], **options: Any) -> Sample:
    from pyr0compute import R0Model

    built = R0Model(model["equations"], model["infected"], new_infections=model["split"])
    baseline = {p.name: model["values"][p.name] for p in built.R0.free_symbols}

    def sample(count: int) -> dict[str, float]:
        shared = {"n": count, "baseline": baseline, "spread": SPREAD, "seed": 0}
        built.prcc(**shared)
        found = built.sobol_indices(**shared, **options)
        return dict(zip(map(str, found.parameters), found.indices["ST"], strict=True))

    return sample


TOOLS = {
    "epiverify": epiverify,
    "pyR0compute": pyr0compute,
    "pyR0compute without intervals": partial(pyr0compute, confidence_level=None),
}


def main(tool: str, path: str, count: str) -> None:
    # Both tools need these, and neither is timed for them. Sympy's printers import the second.
    import scipy.stats  # noqa: F401
    import sympy.codegen  # noqa: F401

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (PATIENCE, PATIENCE))
    with open(path, encoding="utf-8") as file:
        sample = TOOLS[tool](json.load(file))
    start = process_time()
    total = sample(int(count))
    print(json.dumps({"seconds": process_time() - start, "total": total}))


if __name__ == "__main__":
    main(*sys.argv[1:])
