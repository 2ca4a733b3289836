"""Runs the guides under docs/guides as they are written, and checks what they say.

Each `sh` block runs in a scratch copy of the checkout, except the one that installs nlh. A `text` block holds
lines that the block before it must print, in order: `…` stands for anything, and decimals may be 2 % off.
"""

import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
import rasterio

ROOT = Path(__file__).resolve().parents[2]
GUIDES = ROOT / "docs/guides"
NLH = Path(os.environ.get("NLH", ROOT / "target/release/nlh")).absolute()
EXAMPLE = (
    Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).absolute() / "release/examples/own_regulariser"
)
DECIMAL = r"(\d+\.\d+)"
# `make test` has built the example, and cargo would build it again with other features.
SHELL_FUNCTIONS = """
nlh() { "$NLH" "$@"; }
cargo() { [ "${*:1:7}" = "run --release -p nlh --example own_regulariser --" ] && "$EXAMPLE" "${@:8}"; }
"""

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")


@dataclass
class Run:
    """Where a guide ended, and what each of its blocks printed."""

    folder: Path
    printed: dict

    def output(self, part_of_command):
        (output,) = (text for command, text in self.printed.items() if part_of_command in command)
        return output

    def read(self, name):
        with rasterio.open(self.folder / name) as file:
            return file.read(1).astype(float)


def blocks(guide, *languages):
    page = (GUIDES / f"{guide}.md").read_text(encoding="utf-8")
    found = re.findall(r"^```(\w+)\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    return [(language, text) for language, text in found if language in languages]


def shows(expected, line):
    parts = re.split(DECIMAL, expected)
    words, numbers = parts[::2], parts[1::2]
    match = re.fullmatch(DECIMAL.join(re.escape(word).replace("…", ".*") for word in words), line)
    return bool(match) and np.allclose(np.double(match.groups()), np.double(numbers), rtol=0.02, atol=0)


def follow(guide, tmp_path_factory):
    folder = checkout = tmp_path_factory.mktemp(guide, numbered=False)
    for name in ["scripts", "experiments"]:
        (checkout / name).symlink_to(ROOT / name)
    (checkout / "target").mkdir()
    last_folder = checkout / "last-folder"
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "NLH": str(NLH),
        "EXAMPLE": str(EXAMPLE),
        "LAST_FOLDER": str(last_folder),
    }
    printed = {}
    output = ""
    for language, text in blocks(guide, "sh", "text"):
        if language == "text":
            lines = iter(output.splitlines())
            for expected in text.splitlines():
                assert any(shows(expected, line) for line in lines), f"no {expected!r} in:\n{output}"
        elif not text.startswith("cargo install"):
            script = f'exec 2>&1{SHELL_FUNCTIONS}{text}pwd > "$LAST_FOLDER"'
            command = ["bash", "-e", "-c", script]
            done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, timeout=300)
            output = printed[text] = done.stdout.decode()
            assert done.returncode == 0, text + output
            folder = Path(last_folder.read_text().strip())
    return Run(folder, printed)


def rms(values):
    return np.sqrt(np.mean(values**2))


@pytest.fixture(scope="module")
def depth(tmp_path_factory):
    return follow("depth-camera", tmp_path_factory)


@pytest.fixture(scope="module")
def elevation(tmp_path_factory):
    return follow("elevation-model", tmp_path_factory)


@pytest.fixture(scope="module")
def regulariser(tmp_path_factory):
    if not EXAMPLE.exists():
        build = ["cargo", "build", "--release", "--locked", "-p", "nlh", "--example", EXAMPLE.name]
        subprocess.run(build, cwd=ROOT, check=True)
    return follow("own-regulariser", tmp_path_factory)


def depth_error(depth, name):
    truth, result = depth.read("truth.png"), depth.read(name)
    return rms((result - truth)[(truth > 0) & (result > 0)])


def test_a_frame_loses_two_thirds_of_its_error_and_keeps_its_holes(depth):
    assert depth_error(depth, "clean.png") < 0.35 * depth_error(depth, "frame.png")
    np.testing.assert_array_equal(depth.read("clean.png") == 0, depth.read("frame.png") == 0)
    with rasterio.open(depth.folder / "clean.png") as file:
        assert file.dtypes == ("uint16",)


def test_only_flying_pixels_move_by_a_metre(depth):
    far = np.abs(depth.read("clean.png") - depth.read("frame.png")) > 1000
    assert far.any() and not depth.read("truth.png")[far].any()


def test_filling_closes_every_hole_and_continues_the_floor(depth):
    truth, filled = depth.read("truth.png"), depth.read("filled.png")
    floor = (depth.read("frame.png") == 0) & (truth > 0)
    assert filled.all()
    assert rms((filled - truth)[floor]) < 5


def test_only_the_guide_mends_fat_edges(depth):
    before = depth_error(depth, "stereo.png")
    assert depth_error(depth, "plain.png") > 0.95 * before
    assert depth_error(depth, "guided.png") < 0.5 * before


def test_the_frame_object_gives_what_the_command_gave(depth, monkeypatch):
    ((_, program),) = blocks("depth-camera", "python")
    monkeypatch.chdir(depth.folder)
    names = {}
    exec(program, names)
    # A few samples lie half way between two millimetres, and are rounded differently.
    difference = np.abs(names["millimetres"] - depth.read("clean/2.png"))
    assert difference.max() <= 1 and difference.mean() < 0.001
    assert depth_error(depth, "clean/2.png") < 1.1 * depth_error(depth, "clean.png")


def test_heights_come_closer_to_the_truth(elevation):
    truth, noisy, clean = map(elevation.read, ["truth.tif", "dem.tif", "clean.tif"])
    valid = noisy != -9999
    assert rms((clean - truth)[valid]) < 0.6 * rms((noisy - truth)[valid])


@pytest.mark.parametrize(
    ("source", "result"),
    [("dem.tif", "clean.tif"), ("dem.tif", "declared.tif"), ("tiles/ne.tif", "clean/ne.tif")],
)
def test_position_and_voids_survive(elevation, source, result):
    with (
        rasterio.open(elevation.folder / source) as before,
        rasterio.open(elevation.folder / result) as after,
    ):
        assert (after.crs, after.transform, after.nodata) == (before.crs, before.transform, -9999)
        assert not before.read_masks().all()
        np.testing.assert_array_equal(after.read_masks(), before.read_masks())


def test_no_height_leaves_the_tolerance(elevation):
    noisy, free, held = map(elevation.read, ["dem.tif", "clean.tif", "held.tif"])
    assert np.abs(held - noisy).max() <= 10 < np.abs(free - noisy).max()


def test_a_mosaic_and_pieces_give_the_whole_result(elevation):
    whole = elevation.read("clean.tif")
    joined = np.block([[elevation.read(f"clean/{row}{column}.tif") for column in "we"] for row in "ns"])
    np.testing.assert_array_equal(joined, whole)
    assert rms(elevation.read("pieces.tif") - whole) < 0.02 * 8


def test_coarse_relief_comes_back_whole(elevation):
    coarse = elevation.read("coarse.tif")
    np.testing.assert_array_equal(coarse, elevation.read("truth.tif")[::6, ::6])
    np.testing.assert_array_equal(elevation.read("same.tif"), coarse)
    assert "warning" not in elevation.output("same.tif")
    assert rms(elevation.read("kept.tif") - coarse) < 0.5


@pytest.mark.parametrize(("scene", "winner", "loser"), [("squares", "own", "TGV"), ("terrain", "TGV", "own")])
def test_each_regulariser_wins_on_its_own_ground(regulariser, scene, winner, loser):
    def numbers(name):
        line = re.search(f"^{name}:(.*)", regulariser.output(scene), re.MULTILINE)[1]
        return np.double(re.findall(DECIMAL, line)[:3])

    fast, by_formula, conic = numbers("energy")
    assert [by_formula, conic] == pytest.approx([fast, fast], rel=1.1e-4)
    assert (numbers(winner) > numbers(loser) + 1.5).all()


def test_the_rust_in_the_guide_is_the_example():
    source = (ROOT / "crates/nlh/examples/own_regulariser.rs").read_text(encoding="utf-8")
    excerpts = blocks("own-regulariser", "rust")
    assert excerpts
    for _, excerpt in excerpts:
        assert excerpt in source
