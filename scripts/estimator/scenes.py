"""The stock of scenes that training cuts its examples from."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from . import drawings, prints, terrain
from .draws import Array, Random, blurred, chance, log_uniform, roughness, swell

SIDE = 192
LANDSCAPES = 60
TERRAINS, PICTURES, FOLIAGES, CITIES, ROOMS, PRINTS = 5000, 4000, 800, 1500, 1500, 800
PICTURE_KINDS = {
    drawings.dead_leaves: 0.36,
    drawings.pebbles: 0.14,
    drawings.blades: 0.15,
    drawings.weave: 0.11,
    drawings.stars: 0.12,
    drawings.rough_surface: 0.12,
}


@dataclass
class Stock:
    """Each scene has a roughness of 1."""

    terrains: Array
    pictures: Array
    foliages: Array
    cities: Array
    rooms: Array
    prints: Array

    @staticmethod
    def load(path: Path) -> "Stock":
        """Draws the scenes unless the file already has them."""
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            np.savez(path, **vars(draw_stock(np.random.default_rng(0))))
        return Stock(**np.load(path))


def draw_stock(random: Random) -> Stock:
    def stacked(scenes: list[Array]) -> Array:
        floor = 1e-4  # A plane has no roughness.
        return np.stack([(s - s.mean()) / (roughness(s) + floor * s.std()) for s in scenes], dtype="f4")

    landscapes = [terrain.landscape(random) for _ in range(LANDSCAPES)]
    kinds = list(PICTURE_KINDS)
    chosen = random.choice(len(kinds), PICTURES, p=list(PICTURE_KINDS.values()))
    return Stock(
        stacked([terrain.terrain(random, SIDE, landscapes) for _ in range(TERRAINS)]),
        stacked([drawings.sampled(random, kinds[kind], SIDE, 0.12) for kind in chosen]),
        stacked([drawings.sampled(random, drawings.foliage, SIDE, 0) for _ in range(FOLIAGES)]),
        stacked([drawings.sampled(random, drawings.city, SIDE, 0.55) for _ in range(CITIES)]),
        stacked([drawings.sampled(random, drawings.room, SIDE, 0.7) for _ in range(ROOMS)]),
        stacked([prints.printed(random, SIDE) for _ in range(PRINTS)]),
    )


def crop(random: Random, scenes: Array, side: int) -> Array:
    """A part of one of the scenes, turned or mirrored."""
    top, left = random.integers(SIDE - side + 1, size=2)
    part: Array = scenes[random.integers(len(scenes)), top : top + side, left : left + side]
    part = part[:: -1 if chance(random, 0.5) else 1, :: -1 if chance(random, 0.5) else 1]
    return np.ascontiguousarray(part.T if chance(random, 0.5) else part)


def surface(random: Random, stock: Stock, side: int) -> Array:
    """Terrain, perhaps with roads, houses or cones on it."""
    heights = crop(random, stock.terrains, side)
    if chance(random, 0.2):
        others = stock.cities if chance(random, 0.4) else stock.pictures
        return heights + log_uniform(random, 0.1, 5) * crop(random, others, side)
    return heights


def body(random: Random, stock: Stock, side: int) -> Array:
    """A rounded surface with folds, as a depth camera sees a person from near."""
    folds = blurred(crop(random, stock.terrains, side), random.uniform(1.2, 3))
    return folds / roughness(folds) + log_uniform(random, 40, 400) * swell(
        random, side, log_uniform(random, 18, 45)
    )


def picture(random: Random, stock: Stock, side: int) -> Array:
    if chance(random, 0.1):
        return crop(random, stock.prints, side)
    values = crop(random, stock.foliages if chance(random, 0.1) else stock.pictures, side)
    if chance(random, 0.3):
        # A lawn or a wood, beside a sky or a wall.
        texture = crop(random, stock.foliages if chance(random, 0.75) else stock.pictures, side)
        calm = log_uniform(random, 0.03, 2) * (
            values if chance(random, 0.5) else crop(random, stock.rooms, side)
        )
        outline = swell(random, side, log_uniform(random, 12, 80)) + random.uniform(-1, 1)
        share = 0.5 + 0.5 * np.tanh(log_uniform(random, 1, 100) * outline)
        mixed: Array = share * (texture + random.normal(0, 4)) + (1 - share) * calm
        return mixed
    if chance(random, 0.35):
        return values + log_uniform(random, 0.1, 2) * crop(random, stock.pictures, side)
    return values
