"""Scenes without noise that are made of objects: photographs, textures, cities and rooms."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numba import njit

from .draws import Array, Random, blurred, chance, fractal, log_uniform, swell, unit, white


@njit(cache=True, fastmath=True)
def paint(canvas: Array, texture: Array, objects: Array, shadow: float, highest_wins: bool) -> None:
    side = len(canvas)
    for y, x, length, width, angle, corners, value, tilt_along, tilt_across, dome, grain in objects:
        cosine, sine = np.cos(angle), np.sin(angle)
        down = 1.4 * (abs(sine) * length + abs(cosine) * width) + 1
        right = 1.4 * (abs(cosine) * length + abs(sine) * width) + 1
        for row in range(max(0, int(y - down)), min(side, int(y + down) + 1)):
            for column in range(max(0, int(x - right)), min(side, int(x + right) + 1)):
                u = (cosine * (column - x) + sine * (row - y)) / length
                v = (cosine * (row - y) - sine * (column - x)) / width
                radius = corners * max(u * u, v * v) + (1 - corners) * (u * u + v * v)
                if radius < 1:
                    own = value + tilt_along * u + tilt_across * v - dome * radius
                    own += grain * texture[row, column]
                    canvas[row, column] = max(own, canvas[row, column]) if highest_wins else own
                elif radius < 1.8 and shadow > 0:
                    canvas[row, column] *= 1 - shadow * (1.8 - radius) / 0.8


@dataclass
class Objects:
    """Sizes are half-lengths in the pixels of the canvas."""

    least: float
    greatest: float
    cover: float
    slenderness: float = 1.5
    cornered: float = 0.3
    shading: float = 0.2
    dome: float = 0.2
    grain: float = 0.0
    angle_spread: float = 3.0

    def draw(self, random: Random, side: int) -> Array:
        # A density of r⁻³ makes the scene alike at all scales.
        lengths = random.uniform(self.greatest**-2, self.least**-2, 30_000) ** -0.5
        widths = lengths / random.uniform(1 + 0.3 * (self.slenderness - 1), self.slenderness, len(lengths))
        count = min(
            len(lengths), 1 + int(np.searchsorted(np.cumsum(3.5 * lengths * widths), self.cover * side**2))
        )
        columns = [
            *random.uniform(0, side, (2, count)),
            lengths[:count],
            widths[:count],
            random.uniform(0, np.pi) * chance(random, 0.7)
            + self.angle_spread * random.standard_normal(count),
            random.random(count) < self.cornered,
            random.uniform(random.uniform(0.1, 0.8), 1, count),
            *(self.shading * random.standard_normal((2, count))),
            self.dome * random.uniform(0.3, 1.5, count),
            self.grain * random.random(count) ** 3,
        ]
        return np.stack(columns, axis=1)


def fine_texture(random: Random, side: int) -> Array:
    """Foliage, sand or bark: rough at every scale, and not Gaussian."""
    stretch = log_uniform(random, 1, 5) if chance(random, 0.4) else 1
    base = fractal(random, side, random.uniform(1.5, 3.5), log_uniform(random, 10, 200), stretch)
    patches = np.exp(random.uniform(0.1, 0.6) * swell(random, side, log_uniform(random, 3, 30)))
    return unit(np.exp(random.uniform(0.05, 0.6) * base) if chance(random, 0.4) else base * patches)


def foliage(random: Random, side: int) -> Array:
    """Leaves or grass that are too small to be seen one by one, and so are almost Gaussian."""
    if chance(random, 0.5):
        least = log_uniform(random, 0.8, 2.5)
        leaves = Objects(least, least * log_uniform(random, 2, 10), 2, log_uniform(random, 1, 6))
        leaves.angle_spread = log_uniform(random, 0.2, 3)
        small = unit(painted(random, side, leaves, random.uniform(0, 0.6)))
    else:
        small = fractal(
            random, side, random.uniform(1, 2.5), log_uniform(random, 8, 100), log_uniform(random, 1, 2)
        )
    light = np.exp(random.uniform(0.1, 0.5) * fractal(random, side, random.uniform(2.3, 3.5)))
    result: Array = (small + random.uniform(1, 4)) * light
    return result


def painted(random: Random, side: int, objects: Objects, shadow: float = 0) -> Array:
    texture = fine_texture(random, side)
    canvas = (random.uniform(0.1, 0.8) + objects.grain * random.random() * texture).astype("f4")
    paint(canvas, texture.astype("f4"), objects.draw(random, side), shadow, False)
    return canvas


def dead_leaves(random: Random, side: int) -> Array:
    least = log_uniform(random, 2, 60)
    objects = Objects(least, least * log_uniform(random, 3, 50), log_uniform(random, 0.3, 3))
    objects.slenderness, objects.cornered = log_uniform(random, 1, 6), random.random()
    objects.shading, objects.dome = log_uniform(random, 0.01, 0.2), log_uniform(random, 0.01, 0.3)
    objects.grain = log_uniform(random, 0.01, 0.3) * chance(random, 0.7)
    return painted(random, side, objects)


def pebbles(random: Random, side: int) -> Array:
    least = log_uniform(random, 2.5, 16)
    objects = Objects(least, least * random.uniform(1.3, 4), random.uniform(1.5, 3.5), random.uniform(1, 2))
    objects.shading, objects.dome = log_uniform(random, 0.01, 0.2), random.uniform(0, 0.4)
    objects.grain = log_uniform(random, 0.01, 0.15) * chance(random, 0.6)
    return painted(random, side, objects, random.uniform(0, 0.8) * chance(random, 0.6))


def blades(random: Random, side: int) -> Array:
    """Grass, hair, filaments, and the strokes of letters."""
    width, slenderness = log_uniform(random, 0.7, 3), log_uniform(random, 3, 25)
    objects = Objects(width * slenderness, 3 * width * slenderness, log_uniform(random, 0.05, 2), slenderness)
    objects.angle_spread, objects.grain = log_uniform(random, 0.1, 3), log_uniform(random, 0.005, 0.15)
    return painted(random, side, objects, random.uniform(0, 0.5))


def weave(random: Random, side: int) -> Array:
    """Fabric, fences, bricks, furrows and fingerprints."""
    y, x = np.indices((side, side), dtype="f4")
    angle, period = random.uniform(0, np.pi) * chance(random, 0.6), log_uniform(random, 5, 50)
    bend, sharpness = log_uniform(random, 0.05, 12), log_uniform(random, 0.3, 8)
    waves = np.zeros((side, side), "f4")
    for turn in (0, np.pi / 2)[: random.integers(1, 3)]:
        along = np.cos(angle + turn) * x + np.sin(angle + turn) * y + bend * swell(random, side, 40)
        waves += np.tanh(
            sharpness * (np.sin(2 * np.pi / period * along.astype("f4")) + random.uniform(0, 0.9))
        )
        period *= random.uniform(0.7, 2)
    waves = unit(waves) * np.exp(random.uniform(0, 1) * swell(random, side, 40))
    return waves + log_uniform(random, 0.1, 3) * unit(dead_leaves(random, side))


def stars(random: Random, side: int) -> Array:
    """Also beads, seamounts and grains on a substrate."""
    points = np.zeros((side, side), "f4")
    count = int(log_uniform(random, 20, 15_000))
    points[tuple(random.integers(side, size=(2, count)))] = (random.random(count) + 1e-3) ** -random.uniform(
        0.2, 1
    )
    points *= np.exp(random.uniform(0, 1) * swell(random, side, 50))
    haze = log_uniform(random, 0.01, 2) * fractal(random, side, random.uniform(2.5, 4.5))
    return unit(blurred(points, log_uniform(random, 1.0, 5))) + haze


def rough_surface(random: Random, side: int) -> Array:
    """A machined or blasted surface, which may be Gaussian."""
    if chance(random, 0.6):
        return fine_texture(random, side)
    return blurred(white(random, side), log_uniform(random, 1.8, 10))


def city(random: Random, side: int) -> Array:
    ground = log_uniform(random, 0.002, 0.3) * fractal(random, side, random.uniform(3.2, 5))
    canvas, texture = ground.astype("f4"), fine_texture(random, side).astype("f4")
    least = log_uniform(random, 2.5, 20)
    houses = Objects(
        least, least * random.uniform(1.5, 5), log_uniform(random, 0.25, 3), 3, cornered=1, dome=0
    )
    houses.shading, houses.angle_spread = (
        log_uniform(random, 0.001, 0.1) * chance(random, 0.5),
        log_uniform(random, 0.003, 1),
    )
    houses.grain = log_uniform(random, 0.002, 0.1) * chance(random, 0.3)
    paint(canvas, texture, houses.draw(random, side), 0, chance(random, 0.5))
    if chance(random, 0.4):
        trees = Objects(least / 2, least * 1.5, log_uniform(random, 0.02, 1.5), 1.2, cornered=0, dome=0.4)
        trees.shading, trees.grain = 0.03, log_uniform(random, 0.03, 0.4)
        paint(canvas, texture, trees.draw(random, side), 0, True)
    return canvas


def room(random: Random, side: int) -> Array:
    """Inverse depth: planes, bodies and folds."""
    y, x = np.indices((side, side), dtype="f4") / side - 0.5
    walls = [
        random.normal(0, 0.3) * x + random.normal(0, 0.3) * y + random.normal(0.2, 0.1) for _ in range(3)
    ]
    canvas: Array = np.max(walls[: random.integers(1, 4)], axis=0).astype("f4")
    least = log_uniform(random, 12, 100)
    things = Objects(
        least, 4 * least, log_uniform(random, 0.02, 1.5), log_uniform(random, 1, 8), random.random()
    )
    things.shading, things.dome = (
        log_uniform(random, 0.02, 0.3),
        log_uniform(random, 0.01, 0.3) * chance(random, 0.7),
    )
    things.grain = log_uniform(random, 0.01, 0.3) * chance(random, 0.5)
    folds = fractal(random, side, random.uniform(4.5, 6), log_uniform(random, 60, 400), random.uniform(1, 3))
    if chance(random, 0.5):
        folds = np.hypot(folds, 0.1)
    paint(canvas, folds.astype("f4"), things.draw(random, side), 0, True)
    return canvas


def sampled(random: Random, draw: Callable[[Random, int], Array], side: int, at_points: float) -> Array:
    """Drawn twice as large, and then picked at points, with this chance, or averaged and perhaps blurred."""
    fine = draw(random, 2 * side)
    if chance(random, at_points):
        return fine[::2, ::2]
    scene: Array = (fine[::2, ::2] + fine[1::2, ::2] + fine[::2, 1::2] + fine[1::2, 1::2]) / 4
    if chance(random, 0.55):
        scene = blurred(
            scene, log_uniform(random, 0.35, 1.2) if chance(random, 0.7) else random.uniform(1, 3.5)
        )
    if chance(random, 0.15):
        scene = scene + random.uniform(0.3, 1.5) * (scene - blurred(scene, 1))
    return scene
