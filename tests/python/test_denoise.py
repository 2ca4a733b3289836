import doctest
import json
import multiprocessing
import os
import re
import signal
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest

import nlh

ROOT = Path(__file__).parents[2]
COMMAND = os.environ.get("NLH", ROOT / "target/release/nlh")


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"model": "tv", "alpha": 0.1},
        {"model": "nlh", "passes": 2, "fidelity": "l1"},
        {"model": "tgv", "sigma": 9},
        {"depth": True, "fill": True},
    ],
)
@pytest.mark.parametrize("dtype", [np.uint8, np.float64])
def test_it_agrees_with_the_command(pair, tmp_path, options, dtype):
    image = (200 * pair()[1]).clip(0, 255).astype(dtype)
    np.save(tmp_path / "in.npy", image)
    flags = [f"--{name}" + ("" if value is True else f"={value}") for name, value in options.items()]
    subprocess.run(
        [COMMAND, "denoise", "in.npy", "-o", "out.npy", "--report", "r.json", *flags],
        cwd=tmp_path,
        check=True,
    )
    result, report = nlh.denoise(image, report=True, **options)
    np.testing.assert_allclose(result, np.load(tmp_path / "out.npy"), rtol=1e-6)
    theirs = json.loads((tmp_path / "r.json").read_text())
    assert all(theirs[key] == value for key, value in report.items() if key not in ("seconds", "notes"))
    # Each spells options in its own way.
    assert [re.sub(r"--(\w+) (\w+)", r'\1="\2"', note) for note in theirs["notes"]] == report["notes"]


def test_a_spacing_scales_the_weights(pair):
    spaced = nlh.denoise(pair()[1], model="tv2", alpha=0.0125, spacing=0.5)
    assert np.array_equal(spaced, nlh.denoise(pair()[1], model="tv2", alpha=0.05))


def test_every_model_of_the_command_is_known(pair):
    usage = subprocess.run([COMMAND, "denoise", "-h"], capture_output=True, text=True, check=True).stdout
    clean, noisy = pair(16, 16)
    for model in re.search(r"possible values: (auto[^]]*)", usage)[1].split(", "):
        assert nlh.compare(clean, nlh.denoise(noisy, model=model)).rmse < 0.03


@pytest.mark.parametrize("dtype", ["u1", ">u2", "i2", "i8", "f2", "f4", ">f8", "longdouble"])
def test_any_type_and_layout_gives_the_same_and_stays_unchanged(pair, dtype):
    image = (100 * pair()[1] + 20).round()
    expected = nlh.denoise(image)
    wide = np.repeat(image, 2, axis=1).astype(dtype)
    for view in [np.asfortranarray(image.astype(dtype)), wide[:, ::2], image[::-1].astype(dtype)[::-1]]:
        view.flags.writeable = False
        result = nlh.denoise(view)
        assert result.dtype == (np.float32 if dtype in ("f2", "f4") else np.float64)
        np.testing.assert_allclose(result, expected, rtol=1e-6)
        np.testing.assert_array_equal(view, image)


def test_channels_may_lie_on_any_axis(pair):
    _, noisy = pair()
    colour = np.stack([noisy, noisy[::-1], noisy[:, ::-1]], axis=-1)
    expected = nlh.denoise(colour, channel_axis=-1, guide=noisy)
    for axis in (0, 1):
        result = nlh.denoise(np.moveaxis(colour, -1, axis), channel_axis=axis, guide=noisy)
        np.testing.assert_array_equal(np.moveaxis(result, axis, -1), expected)
    assert nlh.denoise(noisy[0]).shape == (64,)
    assert nlh.denoise(colour[0], channel_axis=1).shape == (64, 3)
    assert nlh.denoise(noisy.tolist(), guide=colour).shape == noisy.shape


def test_nan_masks_and_nodata_are_the_same_holes(pair):
    noisy = pair()[1].astype("f4")
    holes = np.zeros(noisy.shape, bool)
    holes[10:20, 5:9] = True
    expected = nlh.denoise(np.where(holes, np.nan, noisy))
    np.testing.assert_array_equal(np.isnan(expected), holes)
    marked = np.where(holes, np.float32(-3.4e38), noisy)
    masked = nlh.denoise(np.ma.array(marked, mask=holes))
    np.testing.assert_array_equal(masked.mask, holes)
    for result in (masked.data, nlh.denoise(marked, nodata=-3.39999999999999996e38)):
        np.testing.assert_array_equal(result, np.where(holes, marked, expected))
    filled = nlh.denoise(np.ma.array(marked, mask=holes), fill=True)
    assert not filled.mask.any() and filled.min() > 0


@pytest.mark.parametrize(
    ("image", "options", "error", "cause"),
    [
        (np.ones((4, 4), complex), {}, TypeError, "real numbers"),
        ("a picture", {}, TypeError, "real numbers"),
        (np.ones((4, 4, 3)), {}, ValueError, "channel_axis"),
        (np.ones((4, 4, 3)), {"channel_axis": 3}, ValueError, "channel_axis"),
        (np.ones((0, 4)), {}, ValueError, "empty"),
        (np.ones((4, 4)), {"model": "median"}, ValueError, "model must be one of"),
        (np.ones((4, 4)), {"model": "tv", "alpha": -1}, ValueError, "alpha"),
        (np.ones((4, 4)), {"model": "tv", "alpha": np.nan}, ValueError, "alpha"),
        (np.ones((4, 4)), {"model": "tv", "alpha": "1"}, TypeError, "alpha"),
        (np.ones((4, 4)), {"model": "tv", "gamma": 1}, ValueError, "does not use gamma"),
        (np.ones((4, 4)), {"threads": -1}, ValueError, "threads"),
        (np.ones((4, 4)), {"memory": "lots"}, ValueError, "memory"),
        (np.ones((4, 4)), {"guide": np.ones((4, 5))}, ValueError, "guide"),
    ],
)
def test_errors_name_their_cause(image, options, error, cause):
    with pytest.raises(error, match=cause):
        nlh.denoise(image, **options)


def test_not_converging_warns(pair):
    with pytest.warns(RuntimeWarning, match="not converged"):
        nlh.denoise(pair()[1], model="tgv", max_iterations=2)


def test_ctrl_c_ends_a_solve_that_would_take_days(pair):
    """The timer's thread can only send the signal if the GIL has been released."""
    # A shell's background job starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        nlh.denoise(
            pair(300, 300)[1], model="tv2", fidelity="l1", alpha=1e6, tolerance=1e-15, max_iterations=10**9
        )


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_it_works_in_a_forked_process(pair):
    noisy = pair()[1]
    expected = nlh.denoise(noisy)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        np.testing.assert_array_equal(pool.apply_async(nlh.denoise, (noisy,)).get(120), expected)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_documented_examples_run(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


def test_the_docstring_example_runs():
    outcome = doctest.testmod(nlh)
    assert outcome.attempted > 0 and outcome.failed == 0
