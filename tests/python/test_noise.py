import dask.array as da
import numpy as np
import pytest
from scipy import ndimage

import nlh


def blotchy(rows=200, columns=220):
    y, x = np.mgrid[:rows, :columns]
    clean = 100 + 0.1 * x + 30 * (np.hypot(y - 90, x - 100) < 50)
    noise = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=clean.shape), 1.2, mode="wrap")
    return clean, clean + noise / noise.std()


def test_inspect_finds_what_denoise_reports():
    clean, noisy = blotchy()
    found = nlh.inspect(noisy)
    result, report = nlh.denoise(noisy, report=True)
    assert "correlated" in found["summary"] and abs(found["sigma"] - 1) < 0.1
    assert report["noise"] == found["noise"] and nlh.estimate_noise(noisy) == found["sigma"]
    assert np.std(result - clean) < 0.5


def test_strength_and_max_change():
    noisy = blotchy()[1]
    np.testing.assert_array_equal(nlh.denoise(noisy, strength=0), noisy)
    assert 0.49 < np.abs(nlh.denoise(noisy, max_change=0.5) - noisy).max() <= 0.5
    with pytest.raises(ValueError, match="strength"):
        nlh.denoise(noisy, strength=-1)


def test_an_integer_type_keeps_holes_and_the_limit():
    noisy = np.rint(10 * blotchy()[1]).astype(np.int16)
    noisy[:5] = -9999
    result = nlh.denoise(noisy, nodata=-9999, type="int16", max_change=2.7)
    assert result.dtype == np.int16 and (result[:5] == -9999).all()
    assert np.abs(result - noisy).max() == 2
    with pytest.raises(ValueError, match="holes"):
        nlh.denoise(noisy, nodata=-9999, type=np.uint16)
    with pytest.raises(TypeError, match="type must be"):
        nlh.denoise(noisy, type="text")


def test_chunks_share_a_model_whose_level_varies():
    clean, noisy = blotchy(480, 500)
    noisy = clean + (noisy - clean) * np.exp(np.sin(np.arange(480) / 60))[:, None]
    assert "place" in nlh.inspect(noisy)["summary"]
    assert np.std(nlh.denoise(noisy) - clean) < 0.5 * np.std(noisy - clean)
    lazy = nlh.denoise(da.from_array(noisy, chunks=250), type="float32")
    assert lazy.dtype == np.float32
    assert np.std(lazy.compute() - nlh.denoise(noisy)) < 0.02 * np.std(noisy - clean)
