"""Today's command beside that of the first release."""

from __future__ import annotations

import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from skimage.io import imsave

from . import inputs
from .command import COMMAND
from .inputs import ROOT

HEADER = ["Work", "Release 0.1.0", "Now", "Ratio"]
COMMIT = "83de926"
FRAMES = 60


def build() -> Path | None:
    """The release's command, built once under target/. None in a copy of the project without its history."""
    folder = ROOT / "target/first-release"
    command = folder / "target/release/nlh"
    if not command.exists():
        archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True)
        if archive.returncode:
            return None
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
        cargo = ["cargo", "build", "--release", "--locked", "-p", "nlh", "--target-dir", "target"]
        subprocess.run(cargo, cwd=folder, check=True)
    return command


def _seconds(line: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run(line, check=True, capture_output=True)
    return time.perf_counter() - began


def _medians(old: list[str], new: list[str], repeats: int) -> tuple[float, float]:
    """The two take turns, so that a change in the machine's load meets both."""
    olds, news = zip(*((_seconds(old), _seconds(new)) for _ in range(repeats)), strict=True)
    return statistics.median(olds), statistics.median(news)


def _models(release: Path, folder: Path) -> Iterator[list[str]]:
    """With weights given, so that both minimise the same energy."""
    photograph, disc = inputs.photograph(256), inputs.disc()
    for work, image, options, repeats in [
        ("256² photograph", photograph, "nltgv --alpha 0.2 --alpha0 0.8 --gamma 0.04", 3),
        ("256² photograph", photograph, "nltv --alpha 0.02", 7),
        ("256² photograph", photograph, "explicit --alpha 0.3 --gamma 0.04", 7),
        ("256² photograph", photograph, "nlh --alpha 0.2 --gamma 0.01", 41),
        ("96² disc", disc, "nlh --alpha 50 --gamma 0.01 --fidelity l1", 5),
    ]:
        np.save(folder / "in.npy", image.astype("f4"))
        arguments = ["denoise", f"{folder}/in.npy", "-o", f"{folder}/out.npy", "--model", *options.split()]
        old, new = _medians([str(release), *arguments], [COMMAND, *arguments], repeats)
        yield [f"`{options}`, {work}", f"{1e3 * old:.0f} ms", f"{1e3 * new:.0f} ms", f"**{old / new:.1f}×**"]


def _frames(release: Path, folder: Path) -> Iterator[list[str]]:
    (folder / "frames").mkdir()
    for seed in range(FRAMES):
        imsave(folder / f"frames/{seed:03}.png", inputs.camera_frame(seed), check_contrast=False)
    arguments = ["denoise", f"{folder}/frames", "-o", f"{folder}/clean/", "--depth"]
    for remark, options, repeats in [(", now with `--fast`", ["--fast"], 5), ("", [], 1)]:
        old, new = _medians([str(release), *arguments], [COMMAND, *arguments, *options], repeats)
        yield [
            f"`--depth` on a folder of {FRAMES} PNG frames of 640 × 480{remark}",
            f"{FRAMES / old:.1f} frames a second",
            f"{FRAMES / new:.1f} frames a second",
            f"**{old / new:.1f}×**",
        ]


def rows(release: Path) -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        yield from _models(release, Path(folder))
        yield from _frames(release, Path(folder))
