"""``simulate`` as a function, and its result as JSON and files."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from epimodels.simulation import runs
from epimodels.simulation.courses import Course
from epimodels.structure.model import Model
from epiverify.api.loading import Source, load
from epiverify.files.output_folder import output_folder
from epiverify.files.tables import write_csv
from epiverify.text.time_courses import simulation_text


class Simulation(runs.Simulation):
    """Time courses, as numpy arrays. Jupyter draws them."""

    def to_json(self) -> dict[str, Any]:
        """``time`` and ``states`` are those of the first run; ``runs`` has them for each."""
        courses = [_course_document(run) for run in self.runs]
        head = {"format": 1, "name": self.model.name, "notes": list(self.notes)}
        return head | courses[0] | {"runs": courses}

    def write(self, out: str | PathLike[str]) -> None:
        """Write what ``--out`` does: JSON, CSV, the figure and a report."""
        from epiverify.reports.studies.simulation import write_simulation_report

        headings = ["time", *map(str, self.model.states), "run"]
        rows = (
            [*map(float, row), place]
            for place, run in enumerate(self.runs, 1)
            for row in zip(run.times, *run.states.values(), strict=True)
        )
        with output_folder(Path(out), "simulate") as folder:
            (folder / "simulation.json").write_text(json.dumps(self.to_json()) + "\n", "utf-8")
            write_csv(folder / "simulation.csv", headings, rows)
            write_simulation_report(self, folder)

    def __str__(self) -> str:
        return simulation_text(self)

    def _repr_svg_(self) -> str:
        from epimodels.figures.time_courses import courses_figure
        from epiverify.reports.writers.drawing import as_svg

        return as_svg(courses_figure(self.model, self.runs))


def simulate(
    model: Source, initial: runs.Initial = None, until: Any = None, timeout: float = 60
) -> Simulation:
    """Solve the equations up to a time, from a dict of initial values or from each of a list.

    A run that blows up raises ``InputError``, and one that takes too long ``TimeoutError``.

    >>> sis = Model({"I": "3*(1 - I)*I - I"}, infected=["I"])
    >>> round(float(simulate(sis, {"I": 0.01}, until=50).states["I"][-1]), 6)
    0.666667
    """
    model = model if isinstance(model, Model) else load(model)
    return Simulation(**vars(runs.simulate(model, initial, until, timeout)))


def _course_document(run: Course) -> dict[str, Any]:
    states = {x.name: values.tolist() for x, values in run.states.items()}
    return {"time": run.times.tolist(), "states": states}
