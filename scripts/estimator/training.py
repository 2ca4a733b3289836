"""Batches of examples, the loss, and the loop."""

from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from . import examples
from .bands import BANDS, CELL, LEAST_ENERGY, SCALES, Inputs, inputs_of, measure, quantile
from .draws import Array, Random
from .network import QUANTILES, Network, Verdict
from .optimiser import Optimiser
from .scenes import Stock

SIDES = {48: 0.14, 64: 0.3, 96: 0.38, 128: 0.14, 192: 0.04}
BATCH = {48: 40, 64: 32, 96: 24, 128: 16, 192: 10}
WARM_UP = 200
CALMER = 0.2
"""The level is that of this quantile of the cells, whether louder ones hold more noise or texture."""
CAUTION = 0.35
"""The quantile that a cell's level is trained to."""
NO_NOISE = -0.25
"""The factor of an example without noise: clearly below 0, so that a sure network says exactly none."""
AREAS = torch.tensor(
    [(0.25, 0.5, 0.25)[down] * (0.25, 0.5, 0.25)[across] / 4.0**scale for scale, down, across in BANDS]
)
"""The share of all frequencies that each band stands for."""


@dataclass
class Course:
    steps: int
    peak_rate: float
    seed: int


@dataclass
class Truth:
    has_noise: Tensor
    noise: Tensor
    skew: Tensor
    levels: Tensor


def truth_of(example: examples.Example, inputs: Inputs) -> tuple[bool, Array, float, Array]:
    cells = len(example.data) // CELL
    if example.noise is None:
        return False, np.zeros(len(BANDS)), 0, np.zeros(cells * cells)
    squares, _, covers = measure(np.ascontiguousarray(example.noise / inputs.unit, "f4"))
    weights = covers[BANDS[:, 0]]
    energies = (squares * weights).sum((1, 2)) / weights.sum((1, 2))
    levels, evened = np.zeros(cells * cells), example.noise
    if example.levels is not None:
        variances = example.levels**2
        of_cells = variances.reshape(cells, CELL, cells, CELL).mean((1, 3)).ravel()
        calmer = quantile(of_cells[inputs.cells[-SCALES].ravel() > 0], CALMER)
        energies *= calmer / variances.mean()
        levels = np.clip(0.5 * np.log(of_cells / calmer), -3, 4)
        evened = evened / example.levels
    squared = evened * evened
    skew = np.mean(squared * evened) / (np.mean(squared) + 1e-20) ** 1.5
    return True, np.log(energies + LEAST_ENERGY), float(np.arcsinh(skew)), levels


def batch(random: Random, stock: Stock) -> tuple[list[Tensor], Truth]:
    side = int(random.choice(list(SIDES), p=list(SIDES.values())))
    seen: list[tuple[Array, ...]] = []
    truths = []
    while len(seen) < BATCH[side]:
        example = examples.draw(random, stock, side)
        inputs = inputs_of(example.data, example.kind, example.step)
        if inputs is not None:
            seen.append((inputs.pixels, inputs.cells, inputs.facts, inputs.energies))
            truths.append(truth_of(example, inputs))
    pixels, *others = (torch.from_numpy(np.stack(part, dtype="f4")) for part in zip(*seen, strict=True))
    truth = Truth(*(torch.from_numpy(np.array(part, "f4")) for part in zip(*truths, strict=True)))
    return [pixels.permute(0, 3, 1, 2), *others], truth


def best_factor(verdict: Verdict, truth: Truth) -> Tensor:
    """The factor on the estimated level with which a Wiener filter errs least: √c for the c that minimises
    Σ area (c × estimate − noise)² / power."""
    estimate = verdict.noise.detach()
    weights = AREAS * torch.exp(estimate - torch.maximum(verdict.calm.detach(), estimate))
    ratio = (weights * truth.noise.exp()).sum(1) / ((weights * estimate.exp()).sum(1) + 1e-30)
    return torch.where(truth.has_noise > 0, ratio.sqrt().clamp(max=2), NO_NOISE)


def losses(verdict: Verdict, truth: Truth, covers: Tensor) -> dict[str, Tensor]:
    shares = torch.exp(truth.noise - verdict.calm.detach()).clamp(max=1)
    # Noise that hardly shows matters little, whatever its spectrum.
    visible = truth.has_noise * (0.15 + shares.max(1).values)
    misses = (verdict.noise - truth.noise).abs()
    laplace = misses * torch.exp(-verdict.errors) + verdict.errors
    # Plain likelihood would spend the network on the easy examples.
    laplace = laplace * torch.exp(0.6 * verdict.errors.detach()) * (0.4 + shares)
    shortfall, quantiles = best_factor(verdict, truth)[:, None] - verdict.factors, torch.tensor(QUANTILES)
    level_misses = truth.levels - verdict.levels
    level_misses = torch.sqrt(level_misses**2 + 1e-3) + (2 * CAUTION - 1) * level_misses
    return {
        "bands": (visible * laplace.mean(1)).mean(),
        "factors": 5 * torch.maximum(quantiles * shortfall, (quantiles - 1) * shortfall).mean(),
        "levels": 2.5 * (visible * (level_misses * covers).sum(1) / covers.sum(1)).mean(),
        "skew": 0.5 * (visible * (verdict.skew - truth.skew).abs()).mean(),
    }


def train(network: Network, stock: Stock, course: Course, report: Callable[[str], None]) -> None:
    random, steps = np.random.default_rng(course.seed), course.steps
    network.to(memory_format=torch.channels_last).train()
    optimiser = Optimiser(network)
    recent: deque[tuple[list[Tensor], Truth]] = deque(maxlen=40)
    sums: dict[str, float] = defaultdict(float)
    for step in range(1, steps + 1):
        # Drawing a batch takes longer than learning from it, so each is used again a little later.
        if step % 2 == 1:
            recent.append(batch(random, stock))
        inputs, truth = recent[-1 if step % 2 == 1 else 0]
        parts = losses(network(*inputs), truth, inputs[1][:, -SCALES].flatten(1))
        network.zero_grad()
        torch.stack(list(parts.values())).sum().backward()
        if torch.isfinite(torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)):
            optimiser.step(course.peak_rate * min(step / WARM_UP, 1, 1.25 * (steps + 1 - step) / steps))
        for name, part in parts.items():
            sums[name] += part.item() / 500
        if step % 500 == 0:
            report(f"step {step}: " + ", ".join(f"{name} {total:.3f}" for name, total in sums.items()))
            sums.clear()
