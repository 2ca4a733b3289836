"""Checks the types of keyword options, so that an error names the keyword, and hands them over as JSON."""

from __future__ import annotations

import contextlib
import json
import math
import numbers
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from . import _native

_WORDS = {
    "model": (
        "auto",
        "nlh",
        "tv",
        "tv2",
        "tgv",
        "infconv",
        "tv-tv2",
        "nltv",
        "nltgv",
        "explicit",
        "nlh-plus",
    ),
    "pilot": ("data", "tv", "tgv", "auto", "guide"),
    "fidelity": ("l2", "l1"),
    "solver": ("fast", "conic"),
    "weighting": ("omega", "uniform"),
}
_REPAIRS = ("spikes", "stripes", "edges")
_COUNTS = ("neighbours", "passes", "order", "reach", "max_iterations", "threads", "memory")
_FLAGS = ("fill", "depth", "fast")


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


def _blur(value: object) -> object:
    if isinstance(value, str):
        kind, _, sigma = value.partition(":")
        with contextlib.suppress(ValueError):
            if kind == "gaussian" and math.isfinite(float(sigma)):
                return {"gaussian": float(sigma)}
        raise ValueError(f'blur must be a kernel, or "gaussian:S" with S in pixels, not {value!r}')
    kernel = np.asanyarray(value)
    if kernel.dtype.kind not in "biuf" or kernel.ndim == 0:
        raise TypeError(f'blur must be an array of real numbers or "gaussian:S", not {value!r}')
    if kernel.ndim > 2:
        raise ValueError(f"the kernel must have 1 or 2 axes, but its shape is {kernel.shape}")
    if np.ma.is_masked(kernel) or not np.isfinite(kernel).all():
        raise ValueError("the kernel has an entry that is not finite, or a hole")
    return {"taps": np.atleast_2d(np.asarray(kernel, float)).tolist()}


def _repair(value: object) -> str:
    """The command's words, from those or from a collection of names."""
    names = value.split(",") if isinstance(value, str) else value
    if not isinstance(names, Collection) or not all(isinstance(name, str) for name in names):
        raise TypeError(f"repair must be a string or a collection of strings, not {value!r}")
    words = [name.strip() for name in names] or ["none"]
    if words not in (["none"], ["all"]) and not set(words) <= set(_REPAIRS):
        raise ValueError(f"repair must be none, all, or a list of {', '.join(_REPAIRS)}, not {value!r}")
    return ",".join(words)


def pilot_and_guide(pilot: Any, guide: Any) -> tuple[str | None, Any]:
    """A pilot that is an image travels in the guide's place."""
    if pilot is None or isinstance(pilot, str):
        return pilot, guide
    if guide is not None:
        raise ValueError("a pilot image takes the guide's place, so only one of them can be given")
    return "guide", pilot


def _checked(name: str, value: object) -> object:
    if name == "blur":
        return _blur(value)
    if name == "repair":
        return _repair(value)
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
