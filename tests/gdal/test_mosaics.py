"""Mosaics of files that GDAL wrote: their systems, their overlaps and the gaps between them."""

import json

import numpy as np
import pytest
from rasterio.transform import Affine
from rasters import NORTH_UP, command, hills, valid_samples, write

BESIDE = NORTH_UP * Affine.translation(64, 0)
# UTM on several datums, national grids, polar and geographic systems.
SYSTEMS = [32632, 32732, 25832, 26910, 27700, 2056, 2154, 2193, 28992, 3035, 3413, 3857, 2263, 4326, 4258]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path


def mosaic(folder, *options):
    return command(folder, "denoise in -o out/ --mosaic -q --report report.json", *options)


def reports(folder):
    return json.loads((folder / "report.json").read_text())


def pair_in_systems(folder, first, second):
    write(folder / "in/a.tif", hills(), crs=f"EPSG:{first}")
    write(folder / "in/b.asc", hills(), crs=f"EPSG:{second}", driver="AAIGrid", transform=BESIDE)


@pytest.mark.parametrize("code", SYSTEMS)
def test_one_system_in_two_spellings_is_one_mosaic(folder, code):
    pair_in_systems(folder, code, code)
    result = mosaic(folder, "--fast")
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(
    "codes", [(32632, 32633), (32632, 32732), (32632, 4326), (27700, 2056), (25832, 25833)]
)
def test_two_systems_are_refused(folder, codes):
    pair_in_systems(folder, *codes)
    result = mosaic(folder, "--fast")
    assert result.returncode != 0
    assert "system" in result.stderr


@pytest.mark.parametrize("shift", [0, 40])
def test_files_that_disagree_where_they_overlap_keep_their_own_heights(folder, shift):
    write(folder / "in/surface.tif", hills() + 100, transform=NORTH_UP * Affine.translation(shift, 0))
    write(folder / "in/terrain.tif", hills())
    result = mosaic(folder)
    assert "warning" in result.stderr and "overlaps" in result.stderr
    for name, offset in [("surface", 100), ("terrain", 0)]:
        assert np.abs(valid_samples(folder / f"out/{name}.tif")[..., 0] - hills() - offset).max() < 6


def test_two_surveys_of_one_ground_may_differ_by_their_noise(folder):
    write(folder / "in/a.tif", hills(seed=1))
    write(folder / "in/b.tif", hills(seed=2))
    assert mosaic(folder).returncode == 0
    assert np.std(valid_samples(folder / "out/b.tif")[..., 0] - hills(noise=0)) < 0.5


def test_ground_that_no_file_covers_is_not_filled(folder):
    heights, iterations = hills(128, 128), []
    heights[20:24, 20:24] = np.nan
    for count, (row, column) in enumerate([(0, 0), (0, 64), (64, 0), (64, 64)], 1):
        place = NORTH_UP * Affine.translation(column, row)
        write(folder / f"in/{count}.tif", heights[row : row + 64, column : column + 64], transform=place)
        if count >= 3:
            assert mosaic(folder, "--fill", "--model", "tgv").returncode == 0
            assert np.isfinite(valid_samples(folder / "out/1.tif")).all()
            iterations.append(reports(folder)[0]["iterations"])
    assert iterations[0] < 2 * iterations[1]


def test_a_kernel_from_a_file_does_not_span_the_gaps(folder):
    write(folder / "in/a.tif", hills())
    write(folder / "in/b.tif", hills(), transform=NORTH_UP * Affine.translation(64, 8000))
    np.save(folder / "kernel.npy", np.outer([1, 2, 1], [1, 2, 1]) / 16)
    tiles = []
    for blur in ("gaussian:0.7", "kernel.npy"):
        options = ["--model", "tv", "--max-iterations", "1", "--memory", "64M", "--blur", blur]
        assert mosaic(folder, *options).returncode in (0, 3)
        tiles.append(reports(folder)[0]["tiles"])
    assert tiles[0] == tiles[1]
