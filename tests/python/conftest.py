import numpy as np
import pytest


def scene(rows, columns):
    y, x = np.mgrid[:rows, :columns]
    return np.where((x // 40 + y // 55) % 2, 0.8 - 0.001 * x, 0.1 + 0.002 * y) + 0.05 * np.sin(x / 30)


@pytest.fixture
def pair():
    """Makes a clean scene and the same with noise of level 0.05."""

    def make(rows=48, columns=64):
        clean = scene(rows, columns)
        return clean, clean + np.random.default_rng(0).normal(0, 0.05, clean.shape)

    return make
