"""A program written against the second release, with the names and keywords that it added. Never edit it."""

import numpy as np
import pytest
import xarray as xr
from scipy import ndimage, sparse

import nlh

SIGMA = 0.05
Y, X = np.mgrid[:48, :56]
CLEAN = np.where(X < 24, 1 + 0.01 * Y, 3 - 0.01 * X)
NOISE = np.random.default_rng(0).normal(0, SIGMA, CLEAN.shape)
NOISY = CLEAN + NOISE


def error(image):
    return np.sqrt(np.mean((image - CLEAN) ** 2))


def test_the_names():
    assert {"FrameDenoiser", "inspect", "restore", "upsample"} <= {*nlh.__all__}


@pytest.mark.parametrize(
    "keywords",
    [
        dict(fast=True, strength=1.5, max_change=0.2, type=np.float32),
        dict(model="nlh-plus", pilot=CLEAN),
        dict(model="nlh", pilot="tv", fit_power=2, tv=0.01, stretch=0.1, reach=8, spacing=2),
        dict(model="tgv", order=3, alpha3=0.2, tolerance=0.01),
    ],
)
def test_the_keywords_of_denoise(keywords):
    result = nlh.denoise(NOISY, **keywords)
    assert result.dtype == keywords.get("type", float) and error(result) < 0.8 * SIGMA


@pytest.mark.parametrize("blur", ["gaussian:1.5", np.full((5, 5), 1 / 25)])
def test_a_blur_is_undone(blur):
    is_gaussian = isinstance(blur, str)
    blurred = NOISE + (ndimage.gaussian_filter(CLEAN, 1.5) if is_gaussian else ndimage.convolve(CLEAN, blur))
    assert error(nlh.denoise(blurred, model="tv", alpha=0.05, blur=blur)) < 0.5 * error(blurred)


def test_labels_survive():
    labelled = xr.DataArray(NOISY[None], dims=("band", "y", "x"), coords={"x": 2.0 * X[0]})
    result = nlh.denoise(labelled, channel_axis="band")
    assert result.dims == labelled.dims and result.x.equals(labelled.x) and error(result.values[0]) < SIGMA


def test_frames():
    limits = dict(strength=1, max_change=1, threads=1, memory="1G")
    layout = dict(type=np.float32, fill=False, nodata=-1, channel_axis=None)
    frames = nlh.FrameDenoiser(depth=False, fast=True, fidelity="l2", sigma=None, **limits, **layout)
    assert error(frames.denoise(frame=NOISY)) < SIGMA
    assert frames.denoise(NOISY, report=True)[1]["noise_reused"]
    frames.reset()
    assert not frames.denoise(NOISY, guide=CLEAN, report=True)[1]["noise_reused"]


def test_inspect():
    found = nlh.inspect(image=NOISY, depth=False, fidelity="l2", nodata=-1, channel_axis=None)
    assert {"version", "sigma", "summary", "findings", "hints", "noise"} <= {*found}
    assert found["sigma"] == pytest.approx(SIGMA, rel=0.5)


def test_restore():
    double = 2 * sparse.identity(CLEAN.size)
    keywords = dict(model="nlh", alpha=0.5, guide=CLEAN, pilot="tv", tolerance=0.01, report=True)
    result, report = nlh.restore(measurements=2 * NOISY, operator=double, shape=CLEAN.shape, **keywords)
    assert error(result) < 0.8 * SIGMA and report["alpha"] == 0.5


def test_upsample():
    coarse = CLEAN.reshape(24, 2, 28, 2).mean(axis=(1, 3)) + NOISE[:24, :28]
    assert error(nlh.upsample(image=coarse, guide=CLEAN)) < SIGMA
    layout = dict(type=np.float32, depth=False, fill=True, nodata=-1, channel_axis=None)
    result, report = nlh.upsample(
        coarse, factor=1.5, model="tv", sigma=SIGMA, strength=2, report=True, **layout
    )
    assert (result.shape, result.dtype, report["model"]) == ((36, 42), np.float32, "tv")
