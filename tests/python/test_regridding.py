"""What an upsampled DataArray keeps of its coordinates, position and packing."""

import numpy as np
import pytest
import rioxarray  # noqa: F401  It adds `.rio`.
import xarray as xr
from rasterio.transform import Affine
from scipy import ndimage

import nlh


def centres(count):
    return {name: (np.arange(count) + 0.5) / count for name in "yx"}


def test_a_result_beyond_the_packed_range_survives_being_saved(tmp_path):
    relief = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(40, 48)), 1.5)
    heights = xr.DataArray(500 + 100 * relief, dims=("y", "x"), name="z")
    low, high = float(heights.min()), float(heights.max())
    packing = {"scale_factor": (high - low) / 65533, "add_offset": (high + low) / 2, "_FillValue": -32768}
    heights.to_netcdf(tmp_path / "a.nc", engine="scipy", encoding={"z": {"dtype": "i2", **packing}})
    fine = nlh.upsample(xr.load_dataarray(tmp_path / "a.nc"), factor=2)
    assert fine.max() > high or fine.min() < low
    fine.to_netcdf(tmp_path / "out.nc", engine="scipy")
    assert abs(xr.load_dataarray(tmp_path / "out.nc") - fine).max() < 1e-3 * (high - low)


@pytest.mark.parametrize("axis", ["y", "x"])
def test_a_guide_that_runs_the_other_way_is_turned(pair, axis):
    clean = pair(64, 64)[0]
    coarse = xr.DataArray(clean, centres(64), ("y", "x")).sortby(axis, ascending=False)
    guide = xr.DataArray(np.kron(clean, np.ones((2, 2))), centres(128), ("y", "x"))
    apart = abs(nlh.upsample(coarse, guide=guide) - guide)
    assert apart.shape == guide.shape
    assert apart.mean() < 0.01


def test_a_rotated_raster_stays_in_its_place(pair):
    place = Affine(2, 0, 500_000, 0, -2, 4_000_000) * Affine.rotation(20)
    coarse = xr.DataArray(pair()[1], dims=("y", "x")).rio.write_crs(32632).rio.write_transform(place)
    assert nlh.upsample(coarse, factor=2).rio.transform().almost_equals(place * Affine.scale(0.5), 1e-6)
