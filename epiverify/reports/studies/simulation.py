"""Time courses as a report: where each run starts and ends, and the figure."""

from pathlib import Path

from epimodels.figures.time_courses import LINES, courses_figure
from epimodels.simulation.runs import Simulation
from epiverify.reports.document import Block, Paragraph, Table, Text
from epiverify.reports.formulas.typesetter import rounded
from epiverify.reports.model.equations import sheet_without_notation
from epiverify.reports.studies.study import write_study
from epiverify.reports.writers.files import figure_files, picture

METHOD = (
    "The equations were solved with LSODA, which turns to a stiff method where it needs one."
    " Each run was repeated at a stricter tolerance, to confirm six digits."
)


def write_simulation_report(simulation: Simulation, out: Path) -> None:
    model, runs = simulation.model, simulation.runs
    blocks: list[Block] = [Paragraph([text]) for text in (METHOD, *simulation.notes)]
    blocks.append(
        picture(courses_figure(model, runs), "simulation", figure_files("simulation", out))
    )
    sheet = sheet_without_notation(model)
    for place, run in enumerate(runs[: len(LINES)], 1):
        header: list[Text] = [[f"run {place}" if runs[1:] else "class"], ["start"], ["peak"]]
        header += [["time of the peak"], [f"at time {run.times[-1]:g}"]]
        rows = []
        for x, y in run.states.items():
            # A peak is read off the plotted times, so it has fewer digits.
            values = (y[0], f"{y.max():.3g}", f"{run.times[y.argmax()]:.2g}", y[-1])
            rows.append([[sheet.inline(x)], *([rounded(float(v))] for v in values)])
        blocks.append(Table(header, rows, (0.14, 0.22, 0.2, 0.22, 0.22)))
    write_study("simulation", "Time courses", model, blocks, out)
