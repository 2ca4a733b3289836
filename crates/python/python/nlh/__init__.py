"""Denoises depth maps, surface models and images while keeping both slopes and jumps.

>>> import numpy as np, nlh
>>> ramp = np.add.outer(np.arange(64.0), np.arange(64.0))
>>> noisy = ramp + np.random.default_rng(0).normal(0, 1, ramp.shape)
>>> nlh.compare(ramp, nlh.denoise(noisy)).rmse < 0.15
True
"""

from ._denoise import denoise
from ._frames import FrameDenoiser
from ._measures import Metrics, compare, estimate_noise, inspect
from ._native import VERSION as __version__
from ._operator import Derivatives, Neighbourhoods, derivatives, hessian_matrix, neighbourhoods
from ._report import Inspection, Report
from ._restore import restore
from ._upsample import upsample

__all__ = [
    "Derivatives",
    "FrameDenoiser",
    "Inspection",
    "Metrics",
    "Neighbourhoods",
    "Report",
    "__version__",
    "compare",
    "denoise",
    "derivatives",
    "estimate_noise",
    "hessian_matrix",
    "inspect",
    "neighbourhoods",
    "restore",
    "upsample",
]
