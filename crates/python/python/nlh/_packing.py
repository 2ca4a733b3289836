"""Keeps what a `DataArray` says about its storage true of a result, so that saving it changes no sample."""

from __future__ import annotations

from typing import Any

import numpy as np

# The keys of an encoding that say in which type, and how packed, the samples are saved.
_STORAGE_KEYS = ("dtype", "rasterio_dtype", "scale_factor", "add_offset", "_Unsigned")
_HOLE_KEYS = ("_FillValue", "missing_value")
# netCDF's readers hide the samples outside these. They are in packed units.
_LIMIT_KEYS = ("valid_range", "valid_min", "valid_max")


def keep_true(result: Any, *, retyped: bool) -> None:
    """Drops the packing and the limits that the result may exceed. A lazy one is not computed to find out."""
    encoding, attributes = result.encoding, result.attrs
    is_scaled = "scale_factor" in encoding or "add_offset" in encoding
    packed = _packed_type(encoding)
    has_limits = any(key in attributes for key in _LIMIT_KEYS)
    bounds = _stored_bounds(result) if packed is not None or has_limits else None
    drops_packing = retyped or (packed is not None and not _fits(bounds, packed, encoding))
    if (drops_packing and is_scaled) or not _is_within_limits(bounds, attributes):
        for key in _LIMIT_KEYS:
            attributes.pop(key, None)
    if drops_packing:
        for key in _STORAGE_KEYS:
            encoding.pop(key, None)
        _retype_holes(attributes, result.dtype)


def _packed_type(encoding: dict[Any, Any]) -> np.dtype[Any] | None:
    """The integer type that it would be saved in."""
    dtype = np.dtype(encoding.get("dtype", encoding.get("rasterio_dtype", float)))
    if dtype.kind not in "iu":
        return None
    return np.dtype(f"u{dtype.itemsize}") if str(encoding.get("_Unsigned")).lower() == "true" else dtype


def _stored_bounds(result: Any) -> tuple[float, float] | None:
    """Of the valid samples, in packed units; `None` if they are not known."""
    if result.chunks is not None:
        return None
    holes = [result.attrs[key] for key in _HOLE_KEYS if key in result.attrs]
    valid = result.values[np.isfinite(result.values) & ~np.isin(result.values, holes)]
    if valid.size == 0:
        return None
    ends = np.array([valid.min(), valid.max()], float) - result.encoding.get("add_offset", 0)
    low, high = sorted(ends / result.encoding.get("scale_factor", 1))
    return float(low), float(high)


def _fits(bounds: tuple[float, float] | None, packed: np.dtype[Any], encoding: dict[Any, Any]) -> bool:
    if bounds is None:
        return False
    low, high = np.rint(bounds)
    holes = np.array([encoding[key] for key in _HOLE_KEYS if encoding.get(key) is not None])
    with np.errstate(all="ignore"):
        meets_a_hole = any(low <= hole <= high for hole in holes.astype(packed))
    return bool(np.iinfo(packed).min <= low and high <= np.iinfo(packed).max and not meets_a_hole)


def _is_within_limits(bounds: tuple[float, float] | None, attributes: dict[Any, Any]) -> bool:
    limits = np.ravel(attributes.get("valid_range", (-np.inf, np.inf)))
    least, greatest = attributes.get("valid_min", limits[0]), attributes.get("valid_max", limits[-1])
    try:
        return bounds is not None and float(least) <= bounds[0] and bounds[1] <= float(greatest)
    except ValueError:
        return True


def _retype_holes(attributes: dict[Any, Any], dtype: np.dtype[Any]) -> None:
    """The CF conventions want the hole value in the samples' own type."""
    for key in _HOLE_KEYS:
        value = attributes.get(key)
        if isinstance(value, np.integer | np.floating):
            with np.errstate(all="ignore"):
                cast = value.astype(dtype)
            if cast == value or dtype.kind == "f":
                attributes[key] = cast
