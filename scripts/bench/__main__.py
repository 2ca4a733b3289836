"""Measures everything and rewrites the tables of docs/speed.md."""

from __future__ import annotations

import argparse
import os
import platform
import re
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

from . import costs, peers, release
from .inputs import ROOT

PAGE = ROOT / "docs/speed.md"
BEGIN, END = "<!-- make bench: begin -->\n", "<!-- make bench: end -->\n"


def _table(header: list[str], rows: Iterable[list[str]]) -> str:
    lines = [f"| {' | '.join(header)} |", "|---" * len(header) + "|"]
    for row in rows:
        lines.append(f"| {' | '.join(row)} |")
        print(lines[-1], flush=True)
    return "\n".join(lines)


def _machine(packages: list[str]) -> str:
    listing = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    name = re.search(r"model name\s*: (.*)", listing)
    cpu = (name[1] if name else platform.processor()) + (" with AVX-512" if "avx512f" in listing else "")
    versions = ", ".join(f"{package} {version(package)}" for package in packages)
    return f"Measured on {os.cpu_count()} cores of {cpu}, against {versions}."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bm3d", action="store_true", help="also race bm3d, whose licence is non-commercial")
    with_bm3d = parser.parse_args().bm3d
    first_release = release.build()
    parts = [
        _machine(["clarabel", "scikit-image", *["bm3d"] * with_bm3d]),
        _table(peers.HEADER, peers.rows(with_bm3d)),
        _table(release.HEADER, release.rows(first_release))
        if first_release
        else "The comparison with the first release needs the project's git history.",
        "Nanoseconds per pixel and iteration, with stopping tests; at 512² on one thread unless stated:",
        _table(costs.KERNEL_HEADER, costs.kernel_rows()),
        _table(costs.OTHER_HEADER, costs.other_rows()),
    ]
    page, draft = PAGE.read_text(encoding="utf-8"), PAGE.with_suffix(".tmp")
    before, after = page.partition(BEGIN)[0], page.partition(END)[2]
    draft.write_text(before + BEGIN + "\n" + "\n\n".join(parts) + "\n\n" + END + after, encoding="utf-8")
    draft.replace(PAGE)


main()
