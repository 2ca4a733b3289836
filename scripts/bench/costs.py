"""What nlh itself costs: kernels, iterations, memory and frames."""

from __future__ import annotations

import time
from collections.abc import Iterator

import numpy as np

from . import inputs
from .command import peak_bytes, run

MODELS = {
    "TV": "--model tv --alpha 0.2",
    "TV²": "--model tv2 --alpha 0.1",
    "TGV": "--model tgv --alpha 0.17 --alpha0 0.3",
    "`nlh`": "--model nlh --alpha 0.2 --gamma 0.01",
}
KERNEL_HEADER = [
    "Kernel",
    "Scalar",
    "AVX2",
    "Widest",
    "Gain over scalar",
    "All threads",
    "All threads, 2048²",
    "Peak bytes per pixel",
]
OTHER_HEADER = ["Measure", "Result"]


def _nanoseconds(side: int, options: str, instructions: str = "") -> float:
    """Per pixel and iteration, from the difference between a short and a long solve."""
    image, count = inputs.photograph(side), 33 if instructions == "scalar" or side > 512 else 97
    short, long = (
        run(image, f"{options} --tolerance 1e-6 --max-iterations {cap}", repeats=3, instructions=instructions)
        for cap in (1, count)
    )
    return float(
        1e9 * (long.solve_seconds - short.solve_seconds) / (long.report["iterations"] - 1) / image.size
    )


def kernel_rows() -> Iterator[list[str]]:
    for name, options in MODELS.items():
        scalar, narrow, widest = (
            _nanoseconds(512, f"{options} --threads 1", choice) for choice in ("scalar", "avx2", "")
        )
        shared, large = (_nanoseconds(side, options) for side in (512, 2048))
        peak = peak_bytes(inputs.photograph(1024), options)[0] / 1024**2
        gains = f"{scalar / narrow:.1f}×, {scalar / widest:.1f}×"
        yield [
            name,
            f"{scalar:.1f}",
            f"{narrow:.2f}",
            f"{widest:.2f}",
            gains,
            f"{shared:.2f} ({widest / shared:.1f}×)",
            f"{large:.2f}",
            f"{peak:.0f}",
        ]


def _bandwidth(size: int) -> str:
    """Of one thread that reads and writes an array in place."""
    numbers, repeats = np.ones(size // 4, "f4"), 2**32 // size
    began = time.perf_counter()
    for _ in range(repeats):
        np.negative(numbers, out=numbers)
    return f"{2e-9 * size * repeats / (time.perf_counter() - began):.0f}"


def other_rows() -> Iterator[list[str]]:
    yield [
        "One thread's read-and-write bandwidth over 0.5, 8 and 256 MiB",
        ", ".join(map(_bandwidth, (2**19, 2**23, 2**28))) + " GB/s",
    ]
    for options in ["nlh --alpha 0.2 --gamma 0.01", "tgv --alpha 0.17 --alpha0 0.3"]:
        yield [
            f"Iterations on the 512² photograph: `{options}`",
            str(run(inputs.photograph(512), f"--model {options}", repeats=1).report["iterations"]),
        ]
    for options in [
        "tv --alpha 1.1",
        "tgv --alpha 1.1 --alpha0 1.5",
        "nlh --alpha 1.65 --gamma 0.01",
        "nlh --alpha 50 --gamma 0.01",
    ]:
        found = run(inputs.disc(), f"--fidelity l1 --model {options}", repeats=1)
        yield [
            f"Iterations on a 96² disc, l1: `{options}`",
            f"{found.report['iterations']} ({found.seconds:.2f} s)",
        ]
    yield [
        "`--depth` at 640×480, one process for each frame",
        f"{1 / run(inputs.camera_frame(), '--depth').seconds:.0f} frames per second",
    ]
    for name, options in [("No options", ""), ("TGV", MODELS["TGV"])]:
        for side, cap in [(1944, ""), (6144, " --memory 1G")]:
            peak, report = peak_bytes(inputs.photograph(side), options + cap)
            cost = (
                f"{1e9 * report['seconds']['total'] / side**2:.0f} ns per pixel, peak {peak / 2**20:.0f} MiB"
            )
            yield [
                f"{name}, {side}², " + (f"`{cap.strip()}`, {report['tiles']} tiles" if cap else "whole"),
                cost,
            ]
