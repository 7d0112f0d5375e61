"""Debian's AUTO-07p on one endemic branch of a model."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

import sympy as sp

from epimodels.structure.model import Model
from epimodels.structure.totals import conservation_laws, eliminated

HOME = Path(os.environ.get("AUTO_DIR", "/usr/lib/auto-07p"))
FOLD, HOPF = 2, 3
SOURCE = """
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  integer ndim, icp(*), ijac
  double precision u(ndim), par(*), f(ndim), dfdu(*), dfdp(*)
{rates}
end subroutine
subroutine stpnt(ndim, u, par, t)
  integer ndim
  double precision u(ndim), par(*), t
  u = 1
  par(1) = 1
end subroutine
""" + "".join(f"subroutine {name}\nend subroutine\n" for name in ("bcnd", "icnd", "fopt", "pvls"))
CONSTANTS = """NDIM={size}, NTST=30, NCOL=4, IAD=3, ISW=1, IPLT=0, NBC=0, NINT=0, NPR=10000
MXBF=0, IID=0, ITMX=12, ITNW=7, NWTN=3, JAC=0, IADS=1, ISP=2, NPAR=11
EPSL=1e-8, EPSU=1e-8, EPSS=1e-6, DSMIN=1e-9
"""
EQUILIBRIA = "IPS=1, IRS=0, ILP=1, ICP=[1], NMX=5000, DS=-0.005, DSMAX=0.02, STOP=['BP1']"
CYCLES = "IPS=2, ILP=0, ICP=[1, 11], THL={11: 0}, NMX=6, DS=0.005, DSMAX=0.01"


@dataclass(frozen=True)
class Point:
    """One point of a branch, as AUTO lists it."""

    stable: bool
    type: int
    label: int
    value: float


class Run:
    """Follows the branch down from a state, with each class and the parameter scaled to 1 there."""

    def __init__(self, model: Model, value: float, state: dict, folder: Path) -> None:
        self.folder, self.value = folder, value
        gone = eliminated(model, conservation_laws(model))
        kept = [x for x in model.states if x not in gone]
        u, par = sp.IndexedBase("u"), sp.IndexedBase("par")
        scaled = {**model.values, model.bifurcation_parameter: value * par[1]}
        scaled |= {x: float(state[x]) * u[k] for k, x in enumerate(kept, 1)}
        rates = (model.equations[x].xreplace(gone).xreplace(scaled) / float(state[x]) for x in kept)
        lines = (
            sp.fcode(rate.evalf(17), f"f({k})", source_format="free", standard=95, contract=False)
            for k, rate in enumerate(rates, 1)
        )
        (folder / "model.f90").write_text(SOURCE.format(rates="\n".join(lines)))
        self.constants = CONSTANTS.format(size=len(kept))

    def equilibria(self) -> list[Point]:
        """Compile the model, and follow the branch to the disease-free state."""
        objects = sorted(map(str, (HOME / "lib").glob("*.o")))
        self._call("gfortran", "-O2", "-std=legacy", "-fopenmp", "model.f90", *objects, "-o", "run")
        rows = self._run(EQUILIBRIA)
        (self.folder / "fort.8").replace(self.folder / "fort.3")
        return rows

    def cycles_are_stable(self, hopf: Point) -> bool:
        """By the Floquet multipliers, a few steps along the family that starts there."""
        return self._run(f"IRS={hopf.label}, {CYCLES}")[-1].stable

    def _call(self, *command: str) -> None:
        alone = os.environ | {"OMP_NUM_THREADS": "1"}
        subprocess.run(command, cwd=self.folder, env=alone, check=True, capture_output=True)

    def _run(self, constants: str) -> list[Point]:
        (self.folder / "fort.2").write_text(f"{self.constants}{constants}\n")
        self._call("./run")
        lines = (line.split() for line in (self.folder / "fort.7").read_text().splitlines())
        return [
            Point(int(point) < 0, int(kind), int(label), float(value) * self.value)
            for _, point, kind, label, value, *_ in (x for x in lines if x and x[0] != "0")
        ]
