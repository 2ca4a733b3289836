"""Checks the types of keyword options, so that an error names the keyword, and hands them over as JSON."""

from __future__ import annotations

import json
import math
import numbers
from collections.abc import Mapping

import numpy as np

from . import _native

_WORDS = {
    "model": ("auto", "nlh", "tv", "tv2", "tgv", "infconv", "tv-tv2", "nltv", "nltgv", "explicit"),
    "fidelity": ("l2", "l1"),
    "solver": ("fast", "conic"),
    "weighting": ("omega", "uniform"),
}
_COUNTS = ("neighbours", "passes", "max_iterations", "threads", "memory")
_FLAGS = ("fill", "depth")


def number(name: str, value: object) -> float:
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    return float(value)


def count(name: str, value: object) -> int:
    if not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not 1 <= int(value) < 2**63:
        raise ValueError(f"{name} must be at least 1 and below 2**63, not {value}")
    return int(value)


def _checked(name: str, value: object) -> object:
    if name in _WORDS:
        if value not in _WORDS[name]:
            error = ValueError if isinstance(value, str) else TypeError
            raise error(f"{name} must be one of {', '.join(_WORDS[name])}, not {value!r}")
        return value
    if name in _FLAGS:
        if not isinstance(value, bool | np.bool_):
            raise TypeError(f"{name} must be True or False, not {value!r}")
        return bool(value)
    if name in _COUNTS:
        return (
            _native.parse_memory(value) if name == "memory" and isinstance(value, str) else count(name, value)
        )
    if not math.isfinite(number(name, value)):
        raise ValueError(f"{name} must be finite, not {value}")
    return number(name, value)


def to_json(options: Mapping[str, object]) -> str:
    return json.dumps({name: _checked(name, value) for name, value in options.items() if value is not None})
