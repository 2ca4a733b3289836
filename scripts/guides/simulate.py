"""Writes noisy data for the guides, with the truth beside them, from the images in experiments/data."""

# mypy: disable-error-code="import-untyped"

from __future__ import annotations

import argparse
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.errors import NotGeoreferencedWarning
from rasterio.transform import Affine
from scipy import ndimage

DATA = Path(__file__).resolve().parents[2] / "experiments/data"

# 320 × 240 pixels around the motorcycle's front wheel, with floor and shelves.
VIEW = np.s_[..., 230:470, 400:720]
# Depth in millimetres times disparity in pixels. It puts the scene at a few metres.
FOCAL_BASELINE = 60_000.0
DISPARITY_NOISE = 0.3
DISPARITY_STEP = 0.125
NOISE_BLUR = 0.7
# A disparity this far from both the least and the greatest around it lies on no surface.
MIXTURE_CLEARANCE = 1.0
FRAMES = 3

# The north-west corner and the pixel size, in degrees, that Matplotlib's sample gives.
JACKSBORO = Affine(1 / 1200, 0, -84.41375, 0, -1 / 1200, 36.73291667)
HEIGHT_NOISE = 8.0
NODATA = -9999


def read(name: str) -> NDArray[Any]:
    with rasterio.open(DATA / name) as file:
        bands: NDArray[Any] = file.read()
    return bands


def write(path: Path, samples: NDArray[Any], **profile: Any) -> None:
    bands = samples.reshape(-1, *samples.shape[-2:])
    count, height, width = bands.shape
    path.parent.mkdir(parents=True, exist_ok=True)
    with rasterio.open(
        path, "w", count=count, height=height, width=width, dtype=bands.dtype, **profile
    ) as file:
        file.write(bands)


def millimetres(disparity: NDArray[Any]) -> NDArray[np.uint16]:
    """Depth as a camera stores it, with 0 where it is unknown."""
    depth: NDArray[np.uint16] = np.nan_to_num(FOCAL_BASELINE / disparity).round().astype(np.uint16)
    return depth


def depth_camera(folder: Path) -> None:
    """A sensor that measures disparity, with noise in small blotches, and misses a patch of the floor."""
    scene = read("motorcycle.tif")[0][VIEW]
    nearest = ndimage.distance_transform_edt(np.isnan(scene), return_distances=False, return_indices=True)
    dense = scene[tuple(nearest)]
    # Some pixels of the bundled map mix two surfaces. They are the frames' flying pixels, and have no truth.
    clearance = np.minimum(dense - ndimage.minimum_filter(dense, 3), ndimage.maximum_filter(dense, 3) - dense)
    write(folder / "truth.png", millimetres(np.where(clearance > MIXTURE_CLEARANCE, np.nan, scene)))
    write(folder / "colour.png", read("guides/motorcycle_left.png")[VIEW])

    random = np.random.default_rng(0)

    def measure(disparity: NDArray[Any]) -> NDArray[np.uint16]:
        noise = ndimage.gaussian_filter(random.normal(size=disparity.shape), NOISE_BLUR)
        noisy = disparity + DISPARITY_NOISE * noise / noise.std()
        return millimetres(DISPARITY_STEP * np.round(noisy / DISPARITY_STEP))

    row, column = np.indices(scene.shape)
    seen = np.where(np.hypot(row - 205, column - 50) < 16, np.nan, scene)
    write(folder / "frame.png", measure(seen))
    for number in range(FRAMES):
        write(folder / f"frames/{number}.png", measure(seen))
    # A stereo matcher's window lets near objects grow over what lies behind them.
    write(folder / "stereo.png", measure(ndimage.maximum_filter(dense, 5)))


def elevation_model(folder: Path) -> None:
    """Heights in whole metres with white noise and a void, as one file and as four tiles."""
    truth = read("jacksboro.tif")[0]
    noisy = np.random.default_rng(0).normal(truth, HEIGHT_NOISE).round().astype(np.int16)
    row, column = np.indices(truth.shape)
    noisy[np.hypot(row - 90, (column - 300) / 2) < 14] = NODATA

    place = {"crs": "EPSG:4326", "transform": JACKSBORO}
    write(folder / "truth.tif", truth, **place)
    write(folder / "dem.tif", noisy, nodata=NODATA, **place)
    write(folder / "undeclared.tif", noisy, **place)
    write(folder / "coarse.tif", truth[::6, ::6], crs=place["crs"], transform=JACKSBORO * Affine.scale(6))
    for north_south, rows in {"n": slice(0, 172), "s": slice(172, None)}.items():
        for west_east, columns in {"w": slice(0, 200), "e": slice(200, None)}.items():
            corner = {"transform": JACKSBORO * Affine.translation(columns.start, rows.start)}
            path = folder / f"tiles/{north_south}{west_east}.tif"
            write(path, noisy[rows, columns], nodata=NODATA, **place | corner)


def main() -> None:
    scenes = {"depth": depth_camera, "elevation": elevation_model}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scene", choices=scenes)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", NotGeoreferencedWarning)
    scenes[arguments.scene](arguments.folder)


if __name__ == "__main__":
    main()
