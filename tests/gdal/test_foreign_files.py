"""Files whose metadata would be lost or go wrong if only their samples were looked at."""

import numpy as np
import pytest
import rasterio
import tifffile
from rasterio.rpc import RPC
from rasterio.transform import Affine
from rasters import NORTH_UP, command, hills, seen, valid_samples, write


def test_a_grid_named_txt_stays_a_grid(tmp_path):
    write(tmp_path / "a.txt", hills(), driver="AAIGrid")
    assert command(tmp_path, "denoise a.txt -o a.txt").returncode == 0
    assert seen(tmp_path / "a.txt")["transform"] == NORTH_UP
    assert np.std(valid_samples(tmp_path / "a.txt")[..., 0] - hills(noise=0)) < 0.5


@pytest.mark.parametrize(("columns_away", "is_warned"), [(0, False), (1000, True)])
def test_a_guide_of_other_ground_is_warned_of(tmp_path, columns_away, is_warned):
    write(tmp_path / "a.tif", hills())
    write(tmp_path / "guide.tif", hills(), transform=NORTH_UP * Affine.translation(columns_away, 0))
    result = command(tmp_path, "denoise a.tif -o out.tif --guide guide.tif -q")
    assert result.returncode == 0
    assert ("warning" in result.stderr and "guide" in result.stderr) == is_warned


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize(("name", "driver"), [("a.png", "PNG"), ("a.tif", "GTiff")])
def test_rational_polynomials_follow_the_fine_grid(tmp_path, name, driver):
    one = [1] + [0] * 19
    ground = dict(height_off=0, height_scale=100, lat_off=46, lat_scale=0.1, long_off=7, long_scale=0.1)
    pixels = dict(line_off=31.5, line_scale=32, samp_off=31.5, samp_scale=32)
    numerators = dict(line_num_coeff=[0, 0, -1] + [0] * 17, samp_num_coeff=[0, 1] + [0] * 18)
    rpcs = RPC(**ground, **pixels, **numerators, line_den_coeff=one, samp_den_coeff=one)
    write(tmp_path / name, hills().astype("uint16"), driver=driver, crs=None, transform=None, rpcs=rpcs)
    assert command(tmp_path, f"upsample {name} -o out.tif --factor 2 --type float32").returncode == 0
    with rasterio.open(tmp_path / "out.tif") as file:
        # The middle of the image stays its middle.
        assert (file.rpcs.line_scale, file.rpcs.samp_off) == (64, 63.5)


def test_heights_in_a_private_tag_are_not_lost_in_silence(tmp_path):
    heights = hills()
    picture = (heights - heights.min()).astype("uint8")
    tags = [(50434, 1, heights.nbytes, heights.tobytes())]
    tifffile.imwrite(tmp_path / "a.tif", picture, extratags=tags, metadata=None)
    before = (tmp_path / "a.tif").read_bytes()
    result = command(tmp_path, "denoise a.tif -o out.tif -q")
    assert "warning" in result.stderr and "50434" in result.stderr
    assert command(tmp_path, "denoise a.tif -o a.tif").returncode != 0
    assert (tmp_path / "a.tif").read_bytes() == before


def test_upsample_takes_every_page_of_every_file_of_a_folder(tmp_path):
    (tmp_path / "in").mkdir()
    pages = np.stack([hills(32, 40, seed=page) + 50 * page for page in range(3)])
    tifffile.imwrite(tmp_path / "in/stack.tif", pages, imagej=True, metadata={"axes": "TYX"})
    write(tmp_path / "in/one.tif", pages[2])
    result = command(tmp_path, "upsample in -o out/ --factor 2")
    assert result.returncode == 0, result.stderr
    with tifffile.TiffFile(tmp_path / "out/stack.tif") as file:
        fine = file.series[0].asarray()
        assert (file.series[0].axes, fine.shape) == ("TYX", (3, 64, 80))
    coarse = fine.reshape(3, 32, 2, 40, 2).mean((2, 4)) - 50 * np.arange(3)[:, None, None]
    assert np.sqrt(np.mean((coarse - hills(32, 40, noise=0)) ** 2)) < 0.5
    assert np.std(valid_samples(tmp_path / "out/one.tif")[..., 0] - fine[2]) < 0.3
