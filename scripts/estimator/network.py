"""The network. `crates/noise/src/network/layers.rs` reads the same layers, in this order."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn
from torch.nn.functional import relu

from .bands import BANDS, CELL_INPUTS, FACTS, LEAST_ENERGY, PIXEL_INPUTS, SCALES

QUANTILES = (0.05, 0.15, 0.3, 0.5, 0.85, 0.95)
COUNT, WIDTH, HIDDEN = len(BANDS), 64, 128
HAS_BFLOAT16: bool = torch.ops.mkldnn._is_mkldnn_bf16_supported()
"""Without the processor's own instructions, half precision is far slower than single."""


@dataclass
class Verdict:
    """Energies are logarithms of squared units."""

    noise: Tensor
    """The noise's energy in each band of the calmer cells, supposing that there is noise."""
    errors: Tensor
    """The logarithm of the mean error of each."""
    calm: Tensor
    """The energy that the calm cells hold in each band, scene included."""
    factors: Tensor
    """Quantiles of the factor by which that noise's level is to be multiplied; 0 or less for none."""
    skew: Tensor
    """The inverse hyperbolic sine of the noise's skewness."""
    levels: Tensor
    """The logarithm of each cell's level over that of the calmer cells, on the cautious side."""


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.half_grid = nn.Conv2d(PIXEL_INPUTS, 32, 4, 2, 1)
        self.quarter_grid = nn.Conv2d(32, 48, 3, 2, 1)
        self.shapes = nn.Conv2d(48, 48, 3, 1, 1)
        self.cell_grid = nn.Conv2d(48, WIDTH, 2, 2)
        self.merge = nn.Conv2d(WIDTH + CELL_INPUTS + FACTS, WIDTH, 1)
        self.near = nn.Conv2d(WIDTH, WIDTH, 3, 1, 1)
        self.context = nn.Linear(WIDTH, WIDTH)
        self.informed = nn.Conv2d(WIDTH, WIDTH, 1)
        self.far = nn.Conv2d(WIDTH, WIDTH, 3, 1, 2, dilation=2)
        self.of_cells = nn.Conv2d(WIDTH, COUNT + 2, 1)
        self.first = nn.Linear(3 * WIDTH + 2 * COUNT + FACTS, HIDDEN)
        self.second = nn.Linear(HIDDEN, HIDDEN)
        self.of_bands = nn.Linear(HIDDEN, 2 * COUNT + 1)
        self.third = nn.Linear(HIDDEN + 2 * COUNT, HIDDEN)
        self.of_factors = nn.Linear(HIDDEN, len(QUANTILES))
        for layer in (self.half_grid, self.quarter_grid, self.shapes, self.cell_grid, self.merge, self.first):
            nn.init.kaiming_normal_(layer.weight, nonlinearity="relu")

    def forward(self, pixels: Tensor, cells: Tensor, facts: Tensor, energies: Tensor) -> Verdict:
        covers = cells[:, -SCALES:].flatten(2)

        def mean(values: Tensor) -> Tensor:
            return (values.float().flatten(2) * covers[:, :1]).sum(2) / covers[:, 0].sum(1, keepdim=True)

        with torch.autocast("cpu", enabled=self.training and HAS_BFLOAT16):
            x = relu(self.quarter_grid(relu(self.half_grid(pixels))))
            x = relu(self.cell_grid(x + relu(self.shapes(x))))
            everywhere = facts[:, :, None, None].expand(-1, -1, *cells.shape[2:])
            x = relu(self.merge(torch.cat([x, cells.to(x.dtype), everywhere.to(x.dtype)], 1)))
            x = x + relu(self.near(x))
            early = mean(x)
            x = x + relu(self.informed(x) + self.context(early)[:, :, None, None])
            x = x + relu(self.far(x))
        local = self.of_cells(x.float()).flatten(2)
        levels = local[:, -1].clamp(-4, 4)
        # The cells that tell most of each band give its energy, so plain noise is measured and not guessed.
        weights = local[:, :-1].clamp(-20, 20).exp() * covers[:, [*BANDS[:, 0], 0]]
        weights = weights / (weights.sum(2, keepdim=True) + 1e-12)
        evened = energies.flatten(2).clamp(max=1e8) * torch.exp(-2 * levels)[:, None]
        is_seen = covers[:, BANDS[:, 0]].sum(2) > 0
        calm = torch.log((weights[:, :-1] * evened).sum(2) + LEAST_ENERGY) * is_seen
        telling = (x.float().flatten(2) * weights[:, -1:]).sum(2)
        hidden = relu(self.first(torch.cat([early, mean(x), telling, calm / 4, is_seen, facts], 1)))
        hidden = hidden + relu(self.second(hidden))
        bands = self.of_bands(hidden)
        excess, errors = 2 * bands[:, :COUNT], bands[:, COUNT:-1].clamp(-4, 2)
        factors = self.of_factors(
            relu(self.third(torch.cat([hidden, excess.detach() / 2, errors.detach() / 2], 1)))
        )
        return Verdict(calm + excess, errors, calm, factors, bands[:, -1], levels)

    def to_bytes(self) -> bytes:
        """Each layer's weights as [row][column][input][output], then its biases, in little-endian floats."""
        numbers = [part for layer in self.children() for part in stored_views(layer)]
        return b"".join(part.contiguous().numpy().astype("<f4").tobytes() for part in numbers)

    def load_bytes(self, stored: bytes) -> None:
        """The inverse of `to_bytes`."""
        numbers = torch.frombuffer(bytearray(stored), dtype=torch.float32)
        for layer in self.children():
            for part in stored_views(layer):
                part.copy_(numbers[: part.numel()].view(part.shape))
                numbers = numbers[part.numel() :]


def stored_views(layer: nn.Module) -> list[Tensor]:
    weights = layer.weight.detach()
    return [weights.permute(2, 3, 1, 0) if weights.ndim == 4 else weights.T, layer.bias.detach()]
