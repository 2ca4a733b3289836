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
from ._buffer import stored_type

_KINDS: dict[str, dict[str, Any]] = json.loads(_native.option_kinds())
"""For each option of the library, the `kind` of its values, and perhaps their `words`."""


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


def _list(name: str, value: object, known: list[str]) -> str:
    """The command's words, from those or from a collection of names."""
    names = value.split(",") if isinstance(value, str) else value
    if not isinstance(names, Collection) or not all(isinstance(word, str) for word in names):
        raise TypeError(f"{name} must be a string or a collection of strings, not {value!r}")
    words = [word.strip() for word in names] or ["none"]
    if words not in (["none"], ["all"]) and not set(words) <= set(known):
        raise ValueError(f"{name} must be none, all, or a list of {', '.join(known)}, not {value!r}")
    return ",".join(words)


def pilot_and_guide(pilot: Any, guide: Any) -> tuple[str | None, Any]:
    """A pilot that is an image travels in the guide's place."""
    if pilot is None or isinstance(pilot, str):
        return pilot, guide
    if guide is not None:
        raise ValueError("a pilot image takes the guide's place, so only one of them can be given")
    return "guide", pilot


def _checked(name: str, value: object) -> object:
    match _KINDS[name]:
        case {"kind": "blur"}:
            return _blur(value)
        case {"kind": "list", "words": words}:
            return _list(name, value, words)
        case {"kind": "word", "words": words}:
            if value not in words:
                error = ValueError if isinstance(value, str) else TypeError
                raise error(f"{name} must be one of {', '.join(words)}, not {value!r}")
            return value
        case {"kind": "flag"}:
            if not isinstance(value, bool | np.bool_):
                raise TypeError(f"{name} must be True or False, not {value!r}")
            return bool(value)
        case {"kind": "bytes"} if isinstance(value, str):
            return _native.parse_memory(value)
        case {"kind": "bytes" | "count"}:
            return count(name, value)
    if not math.isfinite(number(name, value)):
        raise ValueError(f"{name} must be finite, not {value}")
    return number(name, value)


def among(arguments: Mapping[str, object]) -> dict[str, object]:
    """Those arguments of a function that are options of the library."""
    return {name: value for name, value in arguments.items() if name in _KINDS}


def refuse_unknown(function: str, keywords: Mapping[str, object], unfit: Collection[str] = ()) -> None:
    for name in keywords:
        if name not in _KINDS or name in unfit:
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")


def to_json(options: Mapping[str, object], samples: np.dtype[Any] | None = None) -> str:
    """A named model's weights refer to the range of the type of the `samples`, if that is given."""
    text = json.dumps({name: _checked(name, value) for name, value in options.items() if value is not None})
    return text if samples is None else _native.options_for(text, stored_type(samples).name)
