"""Noise of level 1 with the spectra that sensors and their processing leave, and how its level varies."""

import numpy as np
from scipy import ndimage

from .draws import Array, Random, chance, filtered, frequencies, log_uniform, swell, unit, white


def bell(side: int, across: float, down: float) -> Array:
    """The power of white noise under a sampled Gaussian blur, with a mean of 1."""

    def along(frequency: Array, width: float) -> Array:
        aliases = [np.exp(-np.minimum(2 * (np.pi * width * (frequency + k)) ** 2, 20)) for k in (-1, 0, 1)]
        power: Array = np.sum(aliases, axis=0) ** 2 if width > 0.3 else np.ones_like(frequency)
        return power / float(power.mean())

    vertical, horizontal = frequencies(side)
    result: Array = along(vertical, down) * along(horizontal, across)
    return result


def blotches(random: Random, side: int, narrowest: float, widest: float) -> Array:
    width = log_uniform(random, narrowest, widest)
    stretch = log_uniform(random, 0.55, 1.8) if chance(random, 0.3) else 1
    return bell(side, width * stretch, width / stretch)


def with_power(random: Random, side: int, power: Array) -> Array:
    return filtered(white(random, side), np.sqrt(power))


def enlarged(random: Random, side: int) -> Array:
    factor, order = random.uniform(1.2, 3), int(random.choice([0, 1, 1, 1, 2]))
    return unit(ndimage.zoom(white(random, int(side / factor) + 3), factor, order=order)[:side, :side])


def reconstructed(random: Random, side: int) -> Array:
    """Back projection and sharpening leave little power in the longest waves."""
    radius = np.hypot(*frequencies(side))
    rising = (radius + log_uniform(random, 0.01, 0.3)) ** random.uniform(0.5, 2)
    return with_power(random, side, rising * blotches(random, side, 0.3, 1.4))


def streaks(random: Random, side: int) -> Array:
    widths = [log_uniform(random, 0.4, 8), log_uniform(random, 0.1, 0.8)]
    random.shuffle(widths)
    return with_power(random, side, bell(side, *widths) + log_uniform(random, 0.02, 3) * chance(random, 0.5))


def any_sensor(random: Random, side: int) -> Array:
    kind = random.random()
    if kind < 0.42:
        return white(random, side)
    if kind < 0.72:
        return with_power(random, side, blotches(random, side, 0.4, 2.2))
    if kind < 0.84:
        finer = blotches(random, side, 0.15, 0.8)
        return with_power(random, side, finer + log_uniform(random, 0.2, 10) * blotches(random, side, 0.6, 3))
    if kind < 0.91:
        return enlarged(random, side)
    return reconstructed(random, side) if kind < 0.955 else streaks(random, side)


def camera_brightness(random: Random, side: int) -> Array:
    """After demosaicing, and perhaps after the camera's own smoothing, which leaves the longer waves."""
    power = blotches(random, side, 0.4, 1.0) + log_uniform(random, 0.003, 0.3)
    return with_power(random, side, power + log_uniform(random, 0.03, 1.5) * blotches(random, side, 1, 3.5))


def camera_colour(random: Random, side: int) -> Array:
    power = blotches(random, side, 0.6, 1.8) + log_uniform(random, 0.3, 8) * blotches(random, side, 1.6, 5)
    return with_power(random, side, power)


def depth_camera(random: Random, side: int) -> Array:
    """A matcher's error has waves of many lengths, and no plateau among the shorter ones."""
    down, across = frequencies(side)
    stretch = log_uniform(random, 0.7, 1.5)
    squared = (stretch * across) ** 2 + (down / stretch) ** 2 + log_uniform(random, 12, 120) ** -2
    power = squared ** -random.uniform(1, 2.6) * blotches(random, side, 0.2, 2.5)
    if chance(random, 0.55):
        power = blotches(random, side, 1.2, 4) + log_uniform(random, 0.3, 6) * blotches(random, side, 3.5, 8)
        power = power + log_uniform(random, 1e-4, 0.05)
    waves = with_power(random, side, power)
    if chance(random, 0.35):
        # Matching sticks to whole and half disparities.
        period = log_uniform(random, 0.1, 0.6)
        waves = waves + random.uniform(0.5, 1) * period * np.sin(waves / period)
    return unit(waves * np.exp(random.uniform(0, 0.45) * swell(random, side, log_uniform(random, 3, 15))))


def heavy_tailed(random: Random, noise: Array) -> Array:
    """As far as the removal of spikes leaves the tails."""
    return unit(noise * np.exp(random.uniform(0.15, 0.45) * np.minimum(white(random, len(noise)), 2)))


def brightness(random: Random, scene: Array) -> Array:
    """The scene from 0 to about 1."""
    low, high = np.quantile(scene[::3, ::3], [random.uniform(0, 0.5) * chance(random, 0.3), 0.99])
    result: Array = np.maximum((scene - float(low)) / float(high - low + 1e-9), 0)
    return result


def level_by_value(random: Random, scene: Array) -> Array:
    values = np.minimum(brightness(random, scene), 1)
    values = 1 - values if chance(random, 0.3) else values
    exponent = 0.5 if chance(random, 0.4) else random.uniform(0.3, 2)
    result: Array = (values + log_uniform(random, 0.02, 1)) ** exponent
    return result


def level_by_place(random: Random, side: int) -> Array:
    pattern = swell(random, side, log_uniform(random, 20, 100))
    if chance(random, 0.3):
        # Water or tarmac, or a strip from another survey.
        return np.where(pattern > random.uniform(0, 1), log_uniform(random, 0.08, 0.7), 1).astype("f4")
    result: Array = np.exp(random.uniform(0.15, 0.9) * pattern)
    return result
