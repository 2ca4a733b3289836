"""One input goes to every entry point, which must all see the same noise and report it alike."""

import json
import os
import subprocess
import warnings
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
from scipy import sparse

import nlh

NLH = os.environ.get("NLH", str(Path(__file__).parents[2] / "target/release/nlh"))


def with_a_pattern(noisy):
    """Interference, which nlh does not remove but warns of."""
    row, column = np.indices(noisy.shape)
    return noisy + 0.15 * np.sin(0.9 * row + 1.7 * column)


def reports_of_python(image):
    identity = sparse.identity(image.size, format="csr")
    named = {"model": "nlh", "tolerance": 0.1, "report": True}
    return {
        "denoise": nlh.denoise(image, report=True)[1],
        "named": nlh.denoise(image, **named)[1],
        "frames": nlh.FrameDenoiser().denoise(image, report=True)[1],
        "upsample": nlh.upsample(image, factor=2, report=True)[1],
        "restore": nlh.restore(image, identity, image.shape, alpha=0.05, **named)[1],
    }


def reports_of_the_command(image, folder):
    np.save(folder / "in.npy", image)
    reports = {}
    for line in ("denoise", "upsample --factor 2"):
        words = [NLH, *line.split(), "in.npy", "-o", "out.npy", "--report", "report.json", "-q"]
        printed = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=True).stderr
        reports[f"nlh {line}"] = report = json.loads((folder / "report.json").read_text())
        assert all(warning in printed for warning in report["warnings"])
    return reports


@pytest.mark.parametrize(("spoil", "count"), [(np.asarray, 0), (with_a_pattern, 1)])
def test_all_find_one_noise_model_and_give_the_same_fields_and_warnings(pair, tmp_path, spoil, count):
    image = spoil(pair(96, 128)[1])
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        reports = reports_of_python(image)
    assert [str(warning.message) for warning in raised] == len(reports) * reports["denoise"]["warnings"]
    inspection, first = nlh.inspect(image), reports["denoise"]
    assert len(first["warnings"]) == count
    assert inspection.keys() == nlh.Inspection.__annotations__.keys()
    assert (inspection["noise"], inspection["warnings"]) == (first["noise"], first["warnings"])
    for name, report in reports.items():
        assert report.keys() == first.keys() >= nlh.Report.__annotations__.keys(), name
    for name, report in (reports | reports_of_the_command(image, tmp_path)).items():
        assert report.keys() >= first.keys(), name
        for field in ("noise", "noise_summary", "sigma", "sigma_estimated", "warnings", "memory", "tiles"):
            assert report[field] == first[field], (name, field)


@pytest.mark.parametrize(
    "run",
    [
        lambda heights: nlh.denoise(heights, type="uint8"),
        lambda heights: nlh.upsample(heights, factor=2, type="uint8"),
        lambda heights: nlh.FrameDenoiser(type="uint8").denoise(heights),
    ],
)
def test_all_refuse_a_type_that_is_too_narrow(pair, run):
    with pytest.raises(ValueError, match="uint8"):
        run(300 + 100 * pair()[1])


def test_a_chunk_which_cannot_see_the_whole_span_warns_of_clamping(pair):
    lazy = nlh.denoise(da.from_array(300 + 100 * pair()[1]), type="uint8")
    with pytest.warns(RuntimeWarning, match="clamped"):
        lazy.compute(scheduler="synchronous")


def test_all_warn_of_a_solve_that_did_not_converge(pair):
    image, named = pair()[1], {"model": "tgv", "max_iterations": 2}
    for run in (
        lambda: nlh.denoise(image, **named),
        lambda: nlh.denoise(da.from_array(image), **named).compute(scheduler="synchronous"),
        lambda: nlh.upsample(image, factor=2, **named),
        lambda: nlh.restore(image, sparse.identity(image.size), image.shape, alpha=0.1, **named),
    ):
        with pytest.warns(RuntimeWarning, match="2 iterations"):
            run()
