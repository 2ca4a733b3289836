"""The forms that `repair=` takes."""

import numpy as np
import pytest

import nlh

IMAGE = np.random.default_rng(0).normal(size=(24, 24))
CALLS = [
    lambda **options: nlh.denoise(IMAGE, **options),
    lambda **options: nlh.upsample(IMAGE, factor=2, **options),
    lambda **options: nlh.inspect(IMAGE, **options),
    lambda **options: nlh.FrameDenoiser(**options).denoise(IMAGE),
]


@pytest.mark.parametrize("call", CALLS)
def test_words_and_collections_are_taken(call):
    for repair in ("none", "all", "spikes, edges", ["stripes"], {"spikes", "edges"}, ()):
        call(repair=repair)


@pytest.mark.parametrize("call", CALLS)
def test_errors_name_the_keyword(call):
    for repair in ("", "spike", ["none", "edges"]):
        with pytest.raises(ValueError, match="repair must be"):
            call(repair=repair)
    for repair in (False, [1]):
        with pytest.raises(TypeError, match="repair must be"):
            call(repair=repair)
    with pytest.raises(ValueError, match="forbids"):
        call(repair="none", fidelity="l1")
