"""Random numbers and random fields that scenes and noises are made of."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

Array = NDArray[Any]
Random = np.random.Generator


def log_uniform(random: Random, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def chance(random: Random, share: float) -> bool:
    return random.random() < share


def unit(field: Array) -> Array:
    """With mean 0 and standard deviation 1."""
    centred: Array = field - field.mean()
    return centred / (float(centred.std()) + 1e-12)


@cache
def frequencies(side: int) -> tuple[Array, Array]:
    """Down and across, in cycles per pixel, laid out as a real Fourier transform."""
    return fft.fftfreq(side).astype("f4")[:, None], fft.rfftfreq(side).astype("f4")[None, :]


def filtered(white: Array, gain: Array) -> Array:
    return unit(fft.irfft2(fft.rfft2(white) * gain, white.shape))


def white(random: Random, side: int) -> Array:
    return random.standard_normal((side, side), dtype="f4")


def fractal(random: Random, side: int, exponent: float, longest: float = 1e3, stretch: float = 1) -> Array:
    """Its power falls as the frequency to this exponent, for waves up to the longest."""
    down, across = frequencies(side)
    angle = float(random.uniform(0, np.pi))
    cosine, sine = float(np.cos(angle)), float(np.sin(angle))
    squared = (stretch * (cosine * across + sine * down)) ** 2 + (cosine * down - sine * across) ** 2
    return filtered(white(random, side), (squared + longest**-2) ** (-exponent / 4))


def swell(random: Random, side: int, width: float) -> Array:
    """A smooth field that changes over about this many pixels."""
    knots = int(side / width) + 4
    distances = np.arange(side, dtype="f4")[:, None] / width - np.arange(knots, dtype="f4") + 1.5
    bells = np.exp(-np.minimum(distances**2, 30))
    result: Array = bells @ white(random, knots) @ bells.T / 1.25
    return result


def blurred(field: Array, width: float) -> Array:
    result: Array = ndimage.gaussian_filter(field, width)
    return result


def roughness(field: Array) -> float:
    """The RMS of the second differences, about as large as the field less its blur over two pixels."""
    down = field[4::2, ::2] - 2 * field[2:-2:2, ::2] + field[:-4:2, ::2]
    across = field[::2, 4::2] - 2 * field[::2, 2:-2:2] + field[::2, :-4:2]
    return float(np.sqrt(0.2 * (np.mean(down**2) + np.mean(across**2)))) + 1e-9
