"""Times the whole `nlh` process."""

from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .inputs import ROOT

COMMAND = os.environ.get("NLH", str(ROOT / "target/release/nlh"))
# A child inherits its parent's peak memory, so a small process starts the command and reports its peak.
_PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


@dataclass(frozen=True)
class Run:
    seconds: float
    """The median, from the start of the process to its end."""
    solve_seconds: float
    """The least that the solver took."""
    report: dict[str, Any]
    result: NDArray[Any]


def _prepare(folder: str, image: NDArray[Any], options: str) -> list[str]:
    np.save(Path(folder, "in.npy"), image.astype("f4") if image.dtype.kind == "f" else image)
    return [
        COMMAND,
        "denoise",
        f"{folder}/in.npy",
        "-o",
        f"{folder}/out.npy",
        "--report",
        f"{folder}/report.json",
        *options.split(),
    ]


def run(image: NDArray[Any], options: str = "", *, repeats: int = 9, instructions: str = "") -> Run:
    with tempfile.TemporaryDirectory() as folder:
        line, environment = _prepare(folder, image, options), {**os.environ, "NLH_INSTRUCTIONS": instructions}
        times, solves = [], []
        for _ in range(repeats):
            began = time.perf_counter()
            subprocess.run(line, check=True, capture_output=True, env=environment)
            times.append(time.perf_counter() - began)
            report = json.loads(Path(folder, "report.json").read_text())
            solves.append(report["seconds"].get("solve", 0.0))
        return Run(statistics.median(times), min(solves), report, np.load(Path(folder, "out.npy")))


def peak_bytes(image: NDArray[Any], options: str) -> tuple[int, dict[str, Any]]:
    """The process's peak resident memory, and its report."""
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-c", _PEAK, *_prepare(folder, image, options)]
        peak = int(subprocess.run(line, check=True, capture_output=True).stdout)
        return peak * (1 if sys.platform == "darwin" else 1024), json.loads(
            Path(folder, "report.json").read_text()
        )
