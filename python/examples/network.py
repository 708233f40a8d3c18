"""Trains a small equivariant network, and shows that turning its input turns its output.

Each map has two spots a radian apart, and a third anywhere. The network learns to mark the point
midway between the pair. Needs PyTorch.
"""

import numpy as np
import torch

import so3fft.torch as layers
from so3fft import Band, sphere

BAND_LIMIT = 8
#: The filters on the sphere have the orders |m| below this.
DIRECTIONS = 4
CHANNELS = 6
SHAPE = (16, 32)


class Network(torch.nn.Module):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        count = Band(BAND_LIMIT, 1).coefficient_count
        self.lift = torch.nn.Parameter(torch.randn(CHANNELS, BAND_LIMIT**2, dtype=torch.cfloat) / 4)
        self.project = torch.nn.Parameter(torch.randn(CHANNELS, count, dtype=torch.cfloat) / 50)

    def forward(self, maps: torch.Tensor) -> torch.Tensor:
        signals = layers.analyse(maps, BAND_LIMIT)[:, None]
        # From the sphere to SO(3): how well each filter fits, at every place and direction.
        lifted = layers.correlate(self.lift, signals, directional_limit=DIRECTIONS)
        # A square has twice the band, so on a grid that fine it commutes with rotations exactly.
        fine = Band(2 * BAND_LIMIT - 1, 2 * DIRECTIONS - 1)
        lifted = layers.resized(lifted, fine, directional_limit=DIRECTIONS)
        samples = layers.inverse(lifted, directional_limit=fine.directional_limit, real=True)
        squares = layers.forward(samples.square())
        # A filter with N = 1 leads back to the sphere, where the conjugates turn as harmonics do.
        limits = (fine.directional_limit, 1)
        mixed = layers.convolve(squares, self.project, directional_limit=limits, channel_axis=-2)
        return layers.synthesise(mixed.conj(), SHAPE, real=True)


def spots(directions: torch.Tensor) -> torch.Tensor:
    """A map with a spot at each of the unit vectors [..., 3]."""
    south = (torch.arange(SHAPE[0])[:, None] + 0.5) * torch.pi / SHAPE[0]
    east = torch.arange(SHAPE[1]) * 2 * torch.pi / SHAPE[1]
    x, y, z = directions[..., None, None].unbind(-3)
    return torch.exp(12 * (south.sin() * (x * east.cos() + y * east.sin()) + z * south.cos() - 1))


def examples(count: int) -> tuple[torch.Tensor, torch.Tensor]:
    middle, other, third = torch.nn.functional.normalize(torch.randn(3, count, 3), dim=-1)
    side = torch.nn.functional.normalize(torch.linalg.cross(middle, other), dim=-1)
    pair = [np.cos(0.5) * middle + sign * np.sin(0.5) * side for sign in (1, -1)]
    return spots(torch.stack([*pair, third])).sum(0), spots(middle)


def turned(maps: torch.Tensor) -> torch.Tensor:
    harmonics = sphere.rotated(sphere.analyse(maps.numpy()), (0.3, 1.1, 2.0))
    return torch.from_numpy(sphere.synthesise(harmonics, SHAPE, real=True))


def main() -> None:
    torch.manual_seed(0)
    network = Network()
    optimiser = torch.optim.Adam(network.parameters(), lr=0.02)
    for _ in range(150):
        maps, marks = examples(16)
        optimiser.zero_grad()
        (network(maps) - marks).square().mean().backward()
        optimiser.step()

    maps, marks = examples(200)
    with torch.no_grad():
        output = network(maps)
        error = (network(turned(maps)) - turned(output)).abs().max() / output.abs().max()
    at_peak = marks.flatten(1).gather(1, output.flatten(1).argmax(1, keepdim=True))
    print(f"found the midpoint in {(at_peak > 0.5).float().mean():.0%} of new maps")
    print(f"turning the input turns the output, with a relative error of {error:.1e}")


if __name__ == "__main__":
    main()
