"""The images that are timed."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt
from skimage.io import imread

Image = NDArray[np.float64]

ROOT = Path(__file__).parents[2]
DATA = ROOT / "experiments/data"


def _noisy(clean: Image, sigma: float, seed: int = 0) -> Image:
    return clean + np.random.default_rng(seed).normal(0, sigma, clean.shape)


def photograph(side: int) -> Image:
    """The middle of the photograph, or copies of it, from 0 to 1 with noise of level 0.1."""
    copies = -(-side // 512)
    whole = np.tile(imread(DATA / "camera.png") / 255, (copies, copies))
    first = (len(whole) - side) // 2
    return _noisy(whole[first : first + side, first : first + side], 0.1)


def depth_map() -> tuple[Image, Image, float]:
    """450 × 375 of the motorcycle without holes, from 0 to 1: clean, noisy, and the noise level."""
    disparity = imread(DATA / "motorcycle.tif").astype(float)
    nearest = distance_transform_edt(np.isnan(disparity), return_distances=False, return_indices=True)
    clean = disparity[tuple(nearest)][60:435, 140:590]
    clean = (clean - clean.min()) / np.ptp(clean)
    return clean, _noisy(clean, 0.03), 0.03


def disc() -> Image:
    """A tilted disc with noise of level 0.25, at 96²."""
    y, x = np.mgrid[:96, :96] / 95
    return _noisy(np.where(np.hypot(x - 0.5, y - 0.5) < 0.35, 1.5 + x, 0.0), 0.25)


def camera_frame(seed: int = 0) -> NDArray[np.uint16]:
    """A corner of a room and a box in millimetres, as a 640 × 480 disparity sensor sees them."""
    y, x = np.mgrid[:480, :640]
    room = np.maximum.reduce([90 + 0.02 * x, 150 - 0.3 * x, 0.4 * y - 20])
    disparity = np.where((abs(x - 370) < 90) & (abs(y - 280) < 120), 190 - 0.1 * abs(x - 350), room)
    depth = 348_000 / _noisy(disparity, 0.2, seed).round()
    return np.where(abs(x - 272) < 8, 0, depth).round().astype(np.uint16)
