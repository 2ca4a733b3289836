"""The races against other tools."""

from __future__ import annotations

import time
from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
from skimage.restoration import denoise_tv_chambolle

import nlh

from . import cones, inputs
from .command import run
from .inputs import Image

HEADER = ["Work", "Peer", "Peer's time", "nlh", "Ratio", "With AVX2 only", "Accuracy: peer, nlh"]
TV_DISTANCE = 5e-4
BACK_ENDS = ["faer", "qdldl"]


def _race(work: str, peer: str, seconds: float, image: Image, options: str, accuracy: str) -> list[str]:
    ours, narrow = (run(image, options, repeats=15, instructions=choice).seconds for choice in ("", "avx2"))
    return [
        work,
        peer,
        f"{seconds:.2f} s",
        f"{1e3 * ours:.1f} ms",
        f"**{seconds / ours:.0f}×**",
        f"{seconds / narrow:.0f}×",
        accuracy,
    ]


def _least_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def _against_clarabel(
    work: str, image: Image, options: str, terms: list[cones.Norms], back_ends: list[str]
) -> list[str]:
    """Against the fastest of these back ends."""
    minimum = run(image, f"{options} --tolerance 1e-6", repeats=1).report["energy"]
    results = {back_end: cones.solve(image, terms, 1e-4, back_end) for back_end in back_ends}
    fastest, *others = sorted(results, key=results.__getitem__)
    seconds, theirs = results[fastest]
    peer = f"Clarabel with {fastest}" + "".join(f" ({other}: {results[other][0]:.0f} s)" for other in others)
    excess = [energy / minimum - 1 for energy in (theirs, run(image, options, repeats=1).report["energy"])]
    return _race(work, peer, seconds, image, options, f"energy {excess[0]:+.0e}, {excess[1]:+.0e}")


def _against_chambolle() -> list[str]:
    """Each side gets the least effort that reaches the distance. scikit-image's weight is α/2."""
    image, options = inputs.photograph(512), "--model tv --alpha 0.2"
    minimiser = run(image, f"{options} --tolerance 1e-8", repeats=1).result

    def chambolle(iterations: int) -> Image:
        return np.asarray(
            denoise_tv_chambolle(image.astype("f4"), weight=0.1, eps=0, max_num_iter=iterations)
        )

    def distance(result: Image) -> float:
        return float(np.sqrt(np.mean((result - minimiser) ** 2)))

    theirs = cache(lambda iterations: distance(chambolle(iterations)))
    counts = range(10, 2000, 10)
    needed = counts[bisect_left(counts, True, key=lambda count: theirs(count) <= TV_DISTANCE)]
    ladder = (f"{options} --tolerance {0.01 / 1.5**step:.1e}" for step in range(20))
    options, ours = next(
        (line, found)
        for line in ladder
        if (found := distance(run(image, line, repeats=1).result)) <= TV_DISTANCE
    )
    seconds, accuracy = _least_seconds(lambda: chambolle(needed)), f"RMS {theirs(needed):.1e}, {ours:.1e}"
    return _race("TV, 512², to an RMS distance of 5e-4", "scikit-image", seconds, image, options, accuracy)


def _against_bm3d() -> list[str]:
    import bm3d

    clean, noisy, sigma = inputs.depth_map()
    theirs, ours = (
        nlh.compare(clean, result).psnr for result in (bm3d.bm3d(noisy, sigma), run(noisy, repeats=1).result)
    )
    seconds = _least_seconds(lambda: bm3d.bm3d(noisy, sigma))
    return _race(
        "No options, 450×375 depth map", "bm3d", seconds, noisy, "", f"{theirs:.1f} dB, {ours:.1f} dB"
    )


def rows(with_bm3d: bool) -> Iterator[list[str]]:
    # Without faer, the larger problem takes minutes.
    for side, back_ends in [(128, BACK_ENDS), (256, ["faer"])]:
        image = inputs.photograph(side).astype("f4").astype(float)
        terms = cones.nonlocal_hessian(image, 0.2, 0.01)
        yield _against_clarabel(
            f"`nlh`, l2, {side}² photograph", image, "--model nlh --alpha 0.2 --gamma 0.01", terms, back_ends
        )
    options = "--model tgv --alpha 0.17 --alpha0 0.3"
    yield _against_clarabel(
        "TGV, l2, 128²", inputs.photograph(128), options, cones.tgv(128, 0.17, 0.3), BACK_ENDS
    )
    yield _against_chambolle()
    if with_bm3d:
        yield _against_bm3d()
