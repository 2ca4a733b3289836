"""What a run and an inspection give besides an image, and how their doubts become warnings."""

from __future__ import annotations

import inspect
import json
import warnings
from typing import Any, TypedDict


class Change(TypedDict):
    """How far the samples moved."""

    rms: float
    largest: float
    samples: int


class Share(TypedDict):
    """One ingredient of the automatic blend."""

    name: str
    weight: float
    estimated_rmse: float


class Report(TypedDict):
    """The fields of the command's ``--report``. Later releases add more."""

    version: int
    model: str
    fidelity: str
    alpha: float | None
    alpha0: float | None
    alpha3: float | None
    gamma: float | None
    range: float | None
    spacing: float | None
    sigma: float | None
    sigma_estimated: bool
    strength: float | None
    max_change: float | None
    repair: str | None
    neighbours: int | None
    passes: int | None
    weighting: str | None
    pilot: str | None
    fit_power: float | None
    tv: float | None
    order: int | None
    stretch: float | None
    reach: int | None
    blur: str | None
    solver: str | None
    tolerance: float | None
    max_iterations: int | None
    fill: bool
    depth: bool
    fast: bool
    median_depth: float | None
    depth_step: float | None
    guide: bool
    threads: int
    memory: int
    energy: float | None
    converged: bool
    iterations: int
    gap: float | None
    gap_is_bound: bool
    tiles: int
    noise: dict[str, Any] | None
    noise_summary: str | None
    noise_reused: bool
    change: Change | None
    held_back: float
    blend: list[Share]
    notes: list[str]
    warnings: list[str]
    seconds: dict[str, float]


class Inspection(TypedDict):
    """The fields of ``nlh inspect --json``. Later releases add more."""

    version: int
    sigma: float
    summary: str
    findings: list[str]
    hints: list[str]
    warnings: list[str]
    noise: dict[str, Any]


def read(text: str) -> Report:
    """Also passes its warnings on."""
    report: Report = json.loads(text)
    for message in report["warnings"]:
        warn(message)
    return report


def warn(message: str) -> None:
    """A RuntimeWarning at the line that called this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)
