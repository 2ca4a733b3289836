"""Orthogonalised momentum (Muon, Jordan et al. 2024) for the hidden weights, and Adam for the rest."""

import torch
from torch import Tensor

from .network import HAS_BFLOAT16, Network

MOMENTUM, DECAY = 0.95, 0.05


def orthogonalised(matrix: Tensor) -> Tensor:
    """With its singular values drawn towards 1, by five steps of a quintic Newton-Schulz iteration."""
    matrix = (matrix / (matrix.norm() + 1e-12)).to(torch.bfloat16 if HAS_BFLOAT16 else torch.float32)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * gram @ gram - 4.775 * gram) @ matrix
    return matrix.float()


class Optimiser:
    def __init__(self, network: Network) -> None:
        is_hidden = {p: p.ndim > 1 and not name.startswith("of_") for name, p in network.named_parameters()}
        self.momenta = {weights: torch.zeros_like(weights) for weights, hidden in is_hidden.items() if hidden}
        others = [parameter for parameter, hidden in is_hidden.items() if not hidden]
        self.adam = torch.optim.Adam(others, betas=(0.9, 0.98))

    def step(self, rate: float) -> None:
        self.adam.param_groups[0]["lr"] = rate / 2
        self.adam.step()
        with torch.no_grad():
            for weights, momentum in self.momenta.items():
                momentum.mul_(MOMENTUM).add_(weights.grad)
                direction = orthogonalised((weights.grad + MOMENTUM * momentum).flatten(1))
                # The factor gives the step the size that Adam's has.
                size = 0.2 * max(direction.shape) ** 0.5
                weights.mul_(1 - rate * DECAY).sub_(rate * size * direction.view(weights.shape))
