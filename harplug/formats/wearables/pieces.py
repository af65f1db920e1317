"""What the decoders share: blocks of samples, and a tally of the damage."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harplug.aliases import Array
from harplug.errors import count, some

PIECE_BYTES = 1 << 20


def block(first_second: int, seconds: Array, acc: Array, gyro: Array | None = None) -> dict[str, Any]:
    """Named columns. `seconds` count from `first_second`, as a float is too coarse for a whole date."""
    stamps = first_second * 10**9 + np.rint(seconds * 1e9).astype(np.int64)
    columns = {"time": stamps.view("datetime64[ns]")}
    columns |= {f"acc_{axis} (g)": values for axis, values in zip("xyz", acc.T, strict=True)}
    if gyro is not None:
        columns |= {f"gyro_{axis} (deg/s)": values for axis, values in zip("xyz", gyro.T, strict=True)}
    return columns


def twelve_bit_numbers(data: NDArray[np.uint8]) -> NDArray[np.int16]:
    """Two signed numbers from every three bytes along the last axis, most significant bits first."""
    spare = -data.shape[-1] % 3
    padded = np.pad(data, [(0, 0)] * (data.ndim - 1) + [(0, spare)]).astype(np.uint16)
    first, middle, last = (padded[..., at::3] for at in range(3))
    at_the_top = np.stack([first << 8 | middle, middle << 12 | last << 4], axis=-1).view(np.int16)
    return (at_the_top >> 4).reshape(*data.shape[:-1], -1)[..., : data.shape[-1] * 2 // 3]


@dataclass
class Damage:
    """The parts of a file that could not be used."""

    noun: str  # what the format calls a part
    places: list[int] = field(default_factory=list)  # in bytes from the start
    cut_short: bool = False

    def warnings(self) -> Iterator[str]:
        if self.places:
            parts = count(len(self.places), f"damaged {self.noun}")
            places = some(map("{:,}".format, self.places))
            yield f"warning: left out {parts} (at byte {places}); the samples there are missing"
        if self.cut_short:
            yield "warning: the file is cut short; what comes before the cut was read"
