"""Trains the network from nothing, and writes its weights, and its answers on one image, for Rust."""

import argparse
import json
from pathlib import Path

import numpy as np
import torch

from .bands import Kind, inputs_of
from .network import Network
from .scenes import Stock
from .training import train

ROOT = Path(__file__).parents[2]
STEPS = 30_000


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--output", type=Path, default=ROOT / "crates/noise/src/network")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    network = Network()
    train(
        network,
        Stock.load(ROOT / "target/estimator/scenes.npz"),
        arguments.steps,
        1,
        lambda line: print(line, flush=True),
    )
    (arguments.output / "weights.bin").write_bytes(network.to_bytes())
    (arguments.output / "answers.json").write_text(json.dumps(answers(network)) + "\n")


if __name__ == "__main__":
    main()
