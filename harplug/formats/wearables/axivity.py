"""Axivity's CWA files: a header of 1,024 bytes, and then packets of 512 that each have a time stamp."""

from collections.abc import Iterator
from itertools import pairwise
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from harplug.aliases import Array
from harplug.formats.wearables import pieces
from harplug.formats.wearables.pieces import Damage, block

HEADER_BYTES, SAMPLE_BYTES = 1024, 480
PACKET = np.dtype(
    [
        ("mark", "S2"),
        ("length", "<u2"),
        ("fraction", "<u2"),  # of a second, in 15 bits, if the top bit is set
        ("session", "<u4"),
        ("sequence", "<u4"),
        ("stamp", "<u4"),
        ("scales", "<u2"),  # three bits for each sensor, above ten for the light
        ("status", "V4"),  # temperature, events and battery
        ("rate", "u1"),
        ("layout", "u1"),  # the number of axes, and then the bytes that each takes
        ("stamped_sample", "<i2"),
        ("samples", "<u2"),
        ("data", "u1", SAMPLE_BYTES),
        ("checksum", "<u2"),
    ]
)
BYTES_BY_LAYOUT = {0x30: 4, 0x32: 6, 0x62: 12, 0x92: 18}  # of one sample
# A stamp is good to one sample only, so so many neighbours are averaged. The crystal drifts far more slowly.
AVERAGED_STAMPS = 16
CRYSTAL_WITHIN = 0.15  # of the nominal rate. Packets that disagree more have a break between them

Packets = NDArray[np.void]


def read_cwa(file: IO[bytes]) -> Iterator[Any]:
    if len(header := file.read(HEADER_BYTES)) < HEADER_BYTES or not header.startswith(b"MD"):
        raise ValueError("it does not begin as a CWA file does")
    yield "unused: light, temperature, battery"
    damage, held, done = Damage("block"), np.empty(0, PACKET), 0
    # The times of a packet depend on its neighbours, so some are kept on both sides of those that go out.
    for fresh in _sound_packets(file, damage):
        held = np.concatenate([held, fresh])
        if (ready := len(held) - 2 * AVERAGED_STAMPS) > done:
            yield _decoded(held, done, ready)
            done = min(ready, 2 * AVERAGED_STAMPS)
            held = held[ready - done :]
    if len(held):
        yield _decoded(held, done, len(held))
    yield from damage.warnings()


def _sound_packets(file: IO[bytes], damage: Damage) -> Iterator[Packets]:
    """The packets that pass their checksum, and are laid out as the first such one is."""
    place, layout = HEADER_BYTES, None
    while data := file.read(pieces.PIECE_BYTES):
        damage.cut_short = len(data) % PACKET.itemsize > 0
        packets = np.frombuffer(data, PACKET, len(data) // PACKET.itemsize)
        words = packets.view("<u2").reshape(len(packets), PACKET.itemsize // 2)
        sound = (packets["mark"] == b"AX") & (words.sum(axis=1, dtype=np.uint16) == 0)
        sound &= np.isin(packets["layout"], list(BYTES_BY_LAYOUT)) & (_whole_seconds(packets) > 0)
        if layout is None and sound.any():
            layout = int(packets["layout"][sound][0])
        sound &= packets["layout"] == layout
        sound &= packets["samples"] <= SAMPLE_BYTES // BYTES_BY_LAYOUT.get(layout or 0, 1)
        damage.places += (place + PACKET.itemsize * np.flatnonzero(~sound)).tolist()
        place += len(data)
        yield packets[sound & (packets["samples"] > 0)]


def _whole_seconds(packets: Packets) -> NDArray[np.int64]:
    """Each packet's stamp in seconds since 1970, on the device's clock. It is 0 if it is no date."""
    stamp = packets["stamp"].astype(np.int64)
    year, month, day = 30 + (stamp >> 26), stamp >> 22 & 15, stamp >> 17 & 31
    hour, minute, second = stamp >> 12 & 31, stamp >> 6 & 63, stamp & 63
    days = (year * 12 + month - 1).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) + day - 1
    possible = (month >= 1) & (month <= 12) & (day >= 1) & (hour < 24) & (minute < 60) & (second < 60)
    return np.where(possible, days * 86_400 + hour * 3600 + minute * 60 + second, 0)


def _decoded(packets: Packets, first: int, stop: int) -> dict[str, Any]:
    """The samples of the packets from `first` to `stop`. The others only help to time them."""
    edges = np.append(0, np.cumsum(packets["samples"], dtype=np.int64))
    whole = _whole_seconds(packets)
    seconds = _sample_times(packets, whole - whole[0], edges)[edges[first] : edges[stop]]
    return block(int(whole[0]), seconds, *_values(packets[first:stop]))


def _sample_times(packets: Packets, whole: NDArray[np.int64], edges: NDArray[np.int64]) -> Array:
    """Each packet gives the time of one sample. The samples between those are spread evenly."""
    rates = 3200 / 2.0 ** (15 - (packets["rate"] & 15))
    fraction = np.where(packets["fraction"] >> 15, (packets["fraction"] & 0x7FFF) / 32_768, 0)
    # The device moves the stamped sample back by the fraction, for the sake of readers that ignore it.
    stamped = edges[:-1] + packets["stamped_sample"] + np.floor(fraction * rates)
    times = whole + fraction
    apart, expected = np.diff(stamped), np.diff(times) * rates[1:]
    broken = (np.diff(packets["sequence"]) != 1) | (np.abs(apart - expected) > 2 + CRYSTAL_WITHIN * apart)
    return np.concatenate(
        [
            _spread(np.arange(edges[a], edges[b]), stamped[a:b], times[a:b], rates[a])
            for a, b in pairwise([0, *(np.flatnonzero(broken) + 1), len(packets)])
        ]
    )


def _spread(samples: NDArray[np.int64], stamped: np.ndarray, times: np.ndarray, nominal_rate: float) -> Array:
    weights = np.ones(max(1, min(AVERAGED_STAMPS, len(times) // 2)))
    stamped, times = (np.convolve(x, weights, "valid") / len(weights) for x in (stamped, times))

    def step(near: slice) -> float:
        span = np.ptp(stamped[near])
        return float(np.ptp(times[near]) / span) if span else 1 / nominal_rate

    before = np.minimum(samples - stamped[0], 0) * step(slice(AVERAGED_STAMPS))
    after = np.maximum(samples - stamped[-1], 0) * step(slice(-AVERAGED_STAMPS, None))
    return np.asarray(np.interp(samples, stamped, times) + before + after)


def _values(packets: Packets) -> tuple[Array, Array | None]:
    """Acceleration in g and, from an AX6, angular velocity in deg/s. Each is (samples, 3)."""
    layout, data = int(packets["layout"][0]), np.ascontiguousarray(packets["data"])
    room = SAMPLE_BYTES // BYTES_BY_LAYOUT[layout]
    if layout == 0x30:  # ten bits for each axis, and two for a power of two that they share
        words = data.view("<u4")[..., None]
        counts = ((words << np.array([22, 12, 2], np.uint32)).view(np.int32) >> 22) << (words >> 30)
    else:
        counts = data.view("<i2")[:, : room * (layout >> 4)].reshape(len(packets), room, -1)
    scales = packets["scales"][:, None, None]
    filled = np.arange(room) < packets["samples"][:, None]

    def in_use(values: Array) -> Array:
        return values.reshape(-1, 3) if filled.all() else values[filled]

    if layout >> 4 == 3:
        return in_use(counts / 2.0 ** (8 + (scales >> 13))), None
    full_scale = 8000 / 2.0 ** np.where(scales >> 10 & 7, scales >> 10 & 7, 2)
    acc, gyro = counts[..., 3:6] / 2.0 ** (8 + (scales >> 13)), counts[..., :3] * (full_scale / 32_768)
    return in_use(acc), in_use(gyro)
