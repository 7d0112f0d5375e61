"""``make bench``: print each ratio beside its target."""

import argparse
import os
import platform
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import (
    bifurcations,
    indices,
    inequalities,
    real_size,
    reproduction,
    scaling,
    verifying,
)
from benchmarks.row import ROOT


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", required=True, help="the Python of the peers' environment")
    parser.add_argument(
        "--models", type=Path, default=ROOT / "examples", help="a folder of TOML models"
    )
    parser.add_argument(
        "--only",
        choices=["r0", "real-size", "indices", "scaling", "inequalities", "verify", "hopf", "maps"],
        action="append",
    )
    options = parser.parse_args()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with TemporaryDirectory() as folder:
        files = sorted(options.models.glob("*.toml"))
        groups = {
            "r0": reproduction.rows(options.peers, files, Path(folder)),
            "real-size": real_size.rows(options.peers, Path(folder)),
            "indices": indices.rows(options.peers, Path(folder)),
            "scaling": scaling.rows(),
            "inequalities": inequalities.rows(),
            "verify": verifying.rows(Path(folder)),
            "hopf": bifurcations.continuation_rows(Path(folder)),
            "maps": bifurcations.map_rows(),
        }
        for name in options.only or groups:
            for row in groups[name]:
                print(row, flush=True)


if __name__ == "__main__":
    main()
