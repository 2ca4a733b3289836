"""One training example: a scene, as a sensor and a file would deliver it, and the noise in it."""

import io
from dataclasses import dataclass

import numpy as np
from PIL import Image

from . import noises, scenes
from .bands import Kind
from .draws import Array, Random, blurred, chance, log_uniform, roughness, swell, white

KIND_SHARES = {Kind.PLAIN: 0.70, Kind.DEPTH: 0.12, Kind.BRIGHTNESS: 0.10, Kind.DIFFERENCE: 0.08}
CLEAN_SHARES = {Kind.PLAIN: 0.25, Kind.DEPTH: 0.06, Kind.BRIGHTNESS: 0.2, Kind.DIFFERENCE: 0.15}

SCENE_SHARES = {
    Kind.PLAIN: [0.46, 0.28, 0.15, 0.11],
    Kind.DEPTH: [0, 0, 0.05, 0.95],
    Kind.BRIGHTNESS: [0.07, 0.73, 0.03, 0.17],
    Kind.DIFFERENCE: [0.03, 0.45, 0.02, 0.5],
}
"""Of terrain, pictures, cities and rooms."""


@dataclass
class Example:
    kind: Kind
    data: Array
    """NaN in holes."""
    noise: Array | None = None
    """What the data would lose if they were cleaned; before any clipping, and also in the holes."""
    levels: Array | None = None
    """The noise's level at each pixel, up to a factor; `None` if it is even."""
    step: float = 0.0


def draw(random: Random, stock: scenes.Stock, side: int) -> Example:
    kind = Kind(random.choice(list(KIND_SHARES), p=list(KIND_SHARES.values())))
    scene, level = scene_and_level(random, stock, side, kind)
    is_clean = chance(random, CLEAN_SHARES[kind])
    if not is_clean and kind == Kind.PLAIN and chance(random, 0.1):
        example = counted(random, scene)
    else:
        example = Example(kind, scene) if is_clean else with_noise(random, scene, level, kind)
        if chance(random, {Kind.PLAIN: 0.06, Kind.DEPTH: 0}.get(kind, 0.55)):
            example = compressed(random, example, scene, level)
        elif chance(random, 0.3 if kind in (Kind.PLAIN, Kind.DEPTH) else 0.85):
            example = rounded(
                example, (roughness(scene) if is_clean else level) * log_uniform(random, 0.02, 3.3)
            )
        if kind != Kind.DEPTH and chance(random, 0.08):
            example.data = clipped(random, example.data)
    if chance(random, 0.7 if kind == Kind.DEPTH else 0.15):
        example.data = np.where(holes(random, scene), np.nan, example.data)
    return example


def scene_and_level(random: Random, stock: scenes.Stock, side: int, kind: Kind) -> tuple[Array, float]:
    """A scene, and a level from far below its roughness to far above."""
    choice = random.choice(4, p=SCENE_SHARES[kind])
    if kind == Kind.DEPTH and chance(random, 0.15):
        return scenes.body(random, stock, side), log_uniform(random, 0.5, 8)
    if choice == 0:
        scene = scenes.surface(random, stock, side)
        level = log_uniform(random, 0.04, 2) if chance(random, 0.8) else log_uniform(random, 1, 40)
    elif choice == 1:
        scene, level = scenes.picture(random, stock, side), log_uniform(random, 0.015, 10)
    else:
        scene, level = (
            scenes.crop(random, stock.cities if choice == 2 else stock.rooms, side),
            log_uniform(random, 0.002, 5 if choice == 3 else 1.5),
        )
    if chance(random, {Kind.DIFFERENCE: 0.6, Kind.BRIGHTNESS: 0.25}.get(kind, 0)):
        scene, level = blurred(scene, random.uniform(0.6, 2.5)), 4 * level
    level *= max(roughness(scene), 0.05)
    if kind != Kind.DEPTH and chance(random, 0.3):
        scene = scene + log_uniform(random, 1, 100) * level * swell(
            random, side, log_uniform(random, 30, 150)
        )
    return -scene if chance(random, 0.25) else scene, level


def with_noise(random: Random, scene: Array, level: float, kind: Kind) -> Example:
    own = {
        Kind.PLAIN: (noises.camera_brightness, 0.04),
        Kind.DEPTH: (noises.depth_camera, 0.7),
        Kind.BRIGHTNESS: (noises.camera_brightness, 0.6),
        Kind.DIFFERENCE: (noises.camera_colour, 0.6),
    }
    source, share = own[kind]
    noise = (source if chance(random, share) else noises.any_sensor)(random, len(scene))
    is_white = abs(np.mean(noise[1:, 1:] * (noise[1:, :-1] + noise[:-1, 1:]))) < 0.15
    if chance(random, 0.1):
        noise = noises.heavy_tailed(random, noise)
    levels = None
    if chance(random, (0.2 if is_white else 0.08) if kind == Kind.PLAIN else 0.35):
        levels = noises.level_by_value(random, scene)
    # Correlated noise whose level varies by place is rare, beside the textures that look like it.
    if chance(random, {Kind.PLAIN: 0.2 if is_white else 0.05, Kind.DEPTH: 0.2}.get(kind, 0.04)):
        levels = noises.level_by_place(random, len(scene)) * (1 if levels is None else levels)
    if levels is not None:
        noise = noise * levels / np.sqrt(np.mean(levels**2))
    return Example(kind, scene + level * noise, level * noise, levels)


def counted(random: Random, scene: Array) -> Example:
    """Photons, speckle, or the magnitude of a complex signal: noise that is skewed and follows the value."""
    light = noises.brightness(random, scene) ** random.uniform(1, 2.5) + log_uniform(random, 0.003, 1)
    light, choice, step = np.minimum(light, 50), random.random(), 0.0
    if choice < 0.6:
        mean = light * log_uniform(random, 0.08, 200) / light.mean()
        data, variance, step = random.poisson(mean).astype("f4"), mean, 1.0
        if chance(random, 0.5):
            # An amplifier's gain scatters, and it adds noise of its own.
            scatter, read = random.uniform(0, 0.7), log_uniform(random, 0.05, 3)
            data = np.abs(data + scatter * np.sqrt(data) * white(random, len(data))) + read * white(
                random, len(data)
            )
            variance, step = (1 + scatter**2) * mean + read**2, 0.0
    elif choice < 0.82:
        looks = log_uniform(random, 1, 12)
        mean, variance = light, light**2
        data = light * random.standard_gamma(looks, light.shape, dtype="f4") / looks
    else:
        signal = light * log_uniform(random, 1.5, 30)
        data, dark = (
            np.hypot(signal + white(random, len(light)), white(random, len(light))),
            np.exp(-(signal**2) / 2.5),
        )
        mean, variance = np.sqrt(signal**2 + 1 + 0.571 * dark), 1 - 0.571 * dark
    if chance(random, 0.3):
        widths = random.uniform(0.3, 1.0)
        data, mean, step = blurred(data, widths), blurred(mean, widths), 0.0
    return Example(Kind.PLAIN, data, data - mean, np.sqrt(variance), step)


def rounded(example: Example, step: float) -> Example:
    data = step * np.round(example.data / step)
    noise = None if example.noise is None else example.noise + data - example.data
    return Example(example.kind, data, noise, example.levels, step)


def compressed(random: Random, example: Example, scene: Array, level: float) -> Example:
    """As a JPEG file. What compression takes from the scene cannot be put back, and is no noise."""
    gain = random.uniform(60, 240) / float(np.ptp(example.data) + 1e-9)
    if example.noise is not None:
        gain = min(gain, log_uniform(random, 1.5, 15) / level)
    quality, low = int(100 - log_uniform(random, 2, 45)), example.data.min()
    is_halved = example.kind == Kind.DIFFERENCE and chance(random, 0.7)
    halving = (2, int(random.integers(1, 3))) if is_halved else (1, 1)

    def through(values: Array) -> Array:
        image, file = Image.fromarray(np.clip(5.5 + gain * (values - low), 0, 255).astype("u1")), io.BytesIO()
        image.reduce(halving).save(file, "JPEG", quality=quality)
        return np.array(Image.open(file).resize(image.size, Image.Resampling.BILINEAR), "f4")

    data = through(example.data)
    if example.noise is None or gain * level < 0.5:
        return Example(example.kind, data, step=1)
    noise = min(data - through(scene), data - gain * (scene - low), key=lambda field: float(field.var()))
    return Example(example.kind, data, noise - noise.mean(), example.levels, 1)


def clipped(random: Random, data: Array) -> Array:
    shares = [log_uniform(random, 0.003, 0.35) * chance(random, 0.7) for _ in range(2)]
    result: Array = np.clip(data, *np.quantile(data[::2, ::2], [shares[0], 1 - shares[1]], method="nearest"))
    return result


def holes(random: Random, scene: Array) -> Array:
    side, choice = len(scene), random.random()
    if choice < 0.12:
        y, x = np.arange(side)[:, None], np.arange(side)
        outside: Array = np.logical_or(y >= random.integers(12, side), x >= random.integers(12, side))
        return outside
    missing = swell(random, side, log_uniform(random, 2, 40)) > random.uniform(0.3, 2.5)
    if choice < 0.35:
        missing |= random.random(scene.shape) < log_uniform(random, 0.001, 0.06)
    if choice > 0.7:
        steps = np.abs(np.diff(scene, append=scene[:, -1:])) + np.abs(
            np.diff(scene, axis=0, append=scene[-1:])
        )
        missing |= steps > 5 * steps.mean()
    return missing
