"""Rasters that GDAL writes and reads, and the command between them."""

import os
import subprocess
from pathlib import Path

import numpy as np
import rasterio
from rasterio.enums import ColorInterp
from rasterio.transform import Affine

NLH = os.environ.get("NLH", str(Path(__file__).parents[2] / "target/release/nlh"))
ROWS, COLUMNS = 150, 290
NORTH_UP = Affine(2.5, 0, 598250.25, 0, -2.5, 5193000.5)
TILES = {"tiled": True, "blockxsize": 64, "blockysize": 32}


def command(folder, line, *options):
    words = [NLH, *line.split(), *options]
    return subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=60, check=False)


def run(source, target, *options):
    return command(None, "convert", source, "-o", target, *options)


def convert(source, name, *options):
    target = source.with_name(name)
    result = run(source, target, *options)
    assert result.returncode == 0, result.stderr
    return target


def make(path, dtype="float32", count=1, edit=None, **options):
    """A slope with noise. Where there is a nodata value, a corner of several tiles holds it."""
    row, column = np.mgrid[:ROWS, :COLUMNS]
    noise = np.random.default_rng(1).random((count, ROWS, COLUMNS))
    unit = 0.1 + 0.5 * row / ROWS + 0.3 * column / COLUMNS + 0.02 * noise
    top = 2 ** options.get("nbits", 7 if dtype == "int8" else 8 if dtype == "uint8" else 15) - 1
    samples = (top * unit).round(3 if "float" in dtype else 0).astype(dtype)
    if options.get("nodata") is not None:
        samples[:, :70, :140] = options["nodata"]
    profile = {"driver": "GTiff", "crs": "EPSG:32632", "transform": NORTH_UP} | options
    with rasterio.open(path, "w", width=COLUMNS, height=ROWS, count=count, dtype=dtype, **profile) as file:
        file.write(samples)
        if edit:
            edit(file)
    return path


def add_mask(file):
    file.write_mask(np.add.outer(np.arange(ROWS), np.arange(COLUMNS)) % 11 != 0)


def add_alpha(file):
    alpha = np.add.outer(np.arange(ROWS), np.arange(COLUMNS)) % 256
    file.write(alpha.astype(file.dtypes[0]), file.count)


def add_overviews(file):
    file.build_overviews([2, 4])


def pixel_is_point(file):
    file.update_tags(AREA_OR_POINT="Point")


def seen(path):
    with rasterio.open(path) as file:
        return {
            "transform": file.transform,
            "crs": file.crs,
            "types": file.dtypes,
            "nodata": repr(file.nodata),
            "convention": file.tags().get("AREA_OR_POINT"),
            "colours": file.colorinterp,
            "points": [(p.row, p.col, p.x, p.y) for p in file.gcps[0]],
        }


def valid_samples(path):
    """Rows × columns × bands without alpha, with NaN in holes."""
    with rasterio.open(path) as file:
        bands = [band for band, use in enumerate(file.colorinterp, 1) if use != ColorInterp.alpha]
        return np.moveaxis(file.read(bands, masked=True).astype(float).filled(np.nan), 0, -1)


def holes(path):
    """For each band, where GDAL sees a hole."""
    with rasterio.open(path) as file:
        return file.read_masks() == 0


def hills(rows=64, columns=64, noise=1, seed=0):
    row, column = np.mgrid[:rows, :columns]
    heights = 300 + 20 * np.sin(column / 17) * np.cos(row / 23)
    return (heights + np.random.default_rng(seed).normal(0, noise, heights.shape)).astype("float32")


def write(path, samples, **options):
    profile = {"driver": "GTiff", "crs": "EPSG:32632", "transform": NORTH_UP} | options
    rows, columns = samples.shape
    with rasterio.open(
        path, "w", width=columns, height=rows, count=1, dtype=samples.dtype, **profile
    ) as file:
        file.write(samples, 1)
