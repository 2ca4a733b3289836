"""Trains the network and writes its weights, and its answers on one image, for Rust."""

import argparse
import functools
import json
from pathlib import Path

import numpy as np
import torch

from .bands import Kind, inputs_of
from .network import Network
from .scenes import Stock
from .training import Course, train

ROOT = Path(__file__).parents[2]
STORED = ROOT / "crates/noise/src/network"
FROM_NOTHING = Course(steps=30_000, peak_rate=2.5e-3, seed=1)
RESUMED = Course(steps=8_000, peak_rate=4e-4, seed=2)
"""Enough to learn a new kind of scene, and gentle enough to keep the rest."""


def answers(network: Network) -> dict[str, object]:
    """For the image of the Rust test `it_answers_as_it_did_in_training`."""
    y, x = np.indices((56, 72))
    scatter = ((x * 7919 + y * 104729 + x * y * 31) ** 2 % 1009) / 1009
    image = np.where((y // 6 == 2) & (x > 50), np.nan, 9 * np.sin(x / 9) + 20 * (x > y + 5) + 4 * scatter)
    inputs = inputs_of(image, Kind.BRIGHTNESS, 0.5)
    assert inputs is not None
    parts = [inputs.pixels.transpose(2, 0, 1), inputs.cells, inputs.facts, inputs.energies]
    with torch.no_grad():
        verdict = network.eval()(*(torch.from_numpy(np.array(part[None], "f4")) for part in parts))
    return {"unit": inputs.unit} | {
        name: part[0].double().numpy().round(4).tolist() for name, part in vars(verdict).items()
    }


def halfway(start: bytes, end: bytes) -> bytes:
    """The mean of two sets of weights errs less by chance than either, and keeps most of what was learned."""
    mean: bytes = ((np.frombuffer(start, "<f4") + np.frombuffer(end, "<f4")) / 2).tobytes()
    return mean


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--resume", action="store_true", help="start from the present weights")
    parser.add_argument("--output", type=Path, default=STORED)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    network = Network()
    stock = Stock.load(ROOT / "target/estimator/scenes.npz")
    report = functools.partial(print, flush=True)
    if arguments.resume:
        start = (STORED / "weights.bin").read_bytes()
        network.load_bytes(start)
        train(network, stock, RESUMED, report)
        network.load_bytes(halfway(start, network.to_bytes()))
    else:
        train(network, stock, FROM_NOTHING, report)
    (arguments.output / "weights.bin").write_bytes(network.to_bytes())
    (arguments.output / "answers.json").write_text(json.dumps(answers(network)) + "\n")


if __name__ == "__main__":
    main()
