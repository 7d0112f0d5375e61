"""A bifurcation diagram for any model with values, over a range that shows all its landmarks."""

from contextlib import suppress
from dataclasses import replace

from checks.errors import NotDerivedError
from epimodels.figures.plots import Figure, Mark, bifurcation_panel
from epimodels.structure.model import Model
from epimodels.structure.populations import infected_hosts
from epimodels.symbolic.preparation import prepare, with_parameter
from epimodels.topics import endemic, oscillation, threshold, turning
from epimodels.topics.measuring import admits


def bifurcation_diagram(model: Model) -> Figure:
    """Raises NotDerivedError if there is no parameter to vary."""
    setting = prepare(model).at_values
    setting = replace(setting, model=with_parameter(setting.model, []))
    landmarks = [turn.value for turn in turning.measure(setting)[0]]
    with suppress(NotDerivedError):
        landmarks += filter(None, [threshold.measure(setting)])
    with suppress(NotDerivedError):
        landmarks += [hopf.value for hopf in oscillation.measure(setting)]
    model = setting.model
    own = float(model.values[model.bifurcation_parameter])
    # A value far from every landmark would squeeze them into a corner.
    if not landmarks or min(landmarks) / 5 < own < 5 * max(landmarks):
        landmarks.append(own or 1.0)
    low, high = min(landmarks), max(landmarks)
    margin = 0.35 * (high - low) or 0.9 * high
    ends = [max(low - margin, low / 3), high + margin]
    for side, inner in enumerate((low, high)):
        for _ in range(12):
            if not admits(setting, model.values, ends[side]):
                ends[side] = (ends[side] + inner) / 2
    panel = bifurcation_panel(model, None, *ends, **setting.over_ranges)
    caption = "The equilibria as one parameter varies, with the others at their values."
    hosts = infected_hosts(model)
    if len(hosts) > 4 or hosts != model.infected:
        caption += f" The height is {' + '.join(map(str, hosts))}."
    if ends[0] < own < ends[1]:
        states = endemic.measure(setting)[0]
        marks = [
            Mark((own, sum(e.state[x] for x in hosts)), "stable" if e.stable else "unstable")
            for e in states
        ]
        panel = replace(panel, marks=[*panel.marks, *marks])
        if marks:
            caption += " Circles mark the endemic states at its own value."
    return Figure("Bifurcation diagram", caption, [panel])
