"""Labels, credits and compresses the pictures that the guides' commands wrote. `make guides` runs it."""

from __future__ import annotations

import argparse
from dataclasses import dataclass
from pathlib import Path

# Only `make guides` installs Pillow.
from PIL import Image, ImageDraw, ImageFont  # type: ignore[import-not-found, unused-ignore]

PICTURES = Path(__file__).resolve().parents[2] / "docs/guides/pictures"
MOST_WIDTH = 980
STRIP_HEIGHT = 20
FONT_SIZE = 13
# Lower makes smaller files, and smears the grain that the reader is asked to look at.
JPEG_QUALITY = 70

# A preview has labels of its own.
PREVIEW: tuple[str, ...] = ()
COMPARISON = ("Truth", "With noise", "Own regulariser", "TGV")
MIDDLEBURY = "Scene: Middlebury 2014 stereo data, Scharstein et al. The sensor is simulated."
MATPLOTLIB = "Terrain: Matplotlib sample data, © the Matplotlib Development Team."


@dataclass(frozen=True)
class Picture:
    source: str
    labels: tuple[str, ...]
    credit: str


ALL = {
    "depth-preview": Picture("depth-camera/target/depth/preview.png", PREVIEW, MIDDLEBURY),
    "depth-filled": Picture("depth-camera/target/depth/filled-preview.png", PREVIEW, MIDDLEBURY),
    "depth-guided": Picture("depth-camera/target/depth/guided-preview.png", PREVIEW, MIDDLEBURY),
    "elevation-preview": Picture("elevation-model/target/elevation/preview.png", PREVIEW, MATPLOTLIB),
    "elevation-coarse": Picture("elevation-model/target/elevation/same.png", PREVIEW, MATPLOTLIB),
    "regulariser-squares": Picture("own-regulariser/target/squares.png", COMPARISON, "A drawn scene."),
    "regulariser-terrain": Picture("own-regulariser/target/terrain.png", COMPARISON, MATPLOTLIB),
}


def draw(picture: Picture, runs: Path, target: Path) -> None:
    panels = Image.open(runs / picture.source).convert("RGB")
    panels.thumbnail((MOST_WIDTH, panels.height))
    top = STRIP_HEIGHT if picture.labels else 0
    sheet = Image.new("RGB", (panels.width, top + panels.height + STRIP_HEIGHT), "white")
    sheet.paste(panels, (0, top))
    pen = ImageDraw.Draw(sheet)
    font = ImageFont.load_default(FONT_SIZE)
    for index, label in enumerate(picture.labels):
        middle = (index + 0.5) * panels.width / len(picture.labels)
        pen.text((middle, STRIP_HEIGHT / 2), label, "black", font, anchor="mm")
    pen.text((2, sheet.height - STRIP_HEIGHT / 2), picture.credit, "dimgray", font, anchor="lm")
    sheet.save(target, quality=JPEG_QUALITY, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=Path, help="the --basetemp that tests/guides ran in")
    runs = parser.parse_args().runs
    PICTURES.mkdir(exist_ok=True)
    for name, picture in ALL.items():
        draw(picture, runs, PICTURES / f"{name}.jpg")


if __name__ == "__main__":
    main()
