"""Laying out the signal graph, left to right: a column for each depth and a row for each branch."""

from collections.abc import Sequence
from dataclasses import dataclass

from harplug.spec.records import Signal

CHARACTER, PADDING, GUTTER = 7, 14, 26
BOX_HEIGHT, ROW_HEIGHT = 34, 44


@dataclass(frozen=True)
class Box:
    name: str
    transform: str
    measured: bool  # an estimator reads it
    x: int
    y: int
    width: int
    height: int = BOX_HEIGHT


@dataclass(frozen=True)
class Edge:
    source: str
    target: str
    second: bool  # the transform's `other`
    path: str  # for SVG


@dataclass(frozen=True)
class Diagram:
    nodes: Sequence[Box]
    edges: Sequence[Edge]
    width: int
    height: int


def diagram_of(signals: Sequence[Signal], measured: set[Signal]) -> Diagram:
    """Places a box for each signal. The signals must come each after its sources."""
    depths: dict[Signal, int] = {}
    branches: dict[Signal | None, list[Signal]] = {}
    for signal in signals:
        depths[signal] = max((depths[source] + 1 for source in signal.sources), default=0)
        branches.setdefault(signal.sources[0] if signal.sources else None, []).append(signal)
    rows: dict[Signal, int] = {}

    def place(signal: Signal, row: int) -> int:
        """Returns the first row that is still free."""
        rows[signal] = free = row
        for branch in branches.get(signal, ()):
            free = place(branch, free)
        return max(free, row + 1)

    height = 0
    for root in branches[None]:
        height = place(root, height)

    transforms = {s: s.transform.record.name if s.transform else "input" for s in signals}
    widths = [0] * (max(depths.values()) + 1)
    for signal, depth in depths.items():
        widths[depth] = max(
            widths[depth], CHARACTER * max(len(signal.name), len(transforms[signal])) + PADDING
        )
    lefts = [sum(widths[:depth]) + GUTTER * depth + 1 for depth in range(len(widths))]
    nodes = {
        s: Box(s.name, transforms[s], s in measured, lefts[depth], rows[s] * ROW_HEIGHT + 1, widths[depth])
        for s, depth in depths.items()
    }
    edges = [_edge(nodes[source], nodes[s], bool(at)) for s in signals for at, source in enumerate(s.sources)]
    return Diagram(list(nodes.values()), edges, lefts[-1] + widths[-1] + 1, height * ROW_HEIGHT)


def _edge(source: Box, target: Box, second: bool) -> Edge:
    # The two edges into one box turn at different places and arrive at different heights.
    left = source.x + source.width
    turn = source.x + source.width + GUTTER // (2 if second else 4)
    leaves = source.y + BOX_HEIGHT // 2
    arrives = target.y + BOX_HEIGHT // (4 if second else 2)
    return Edge(source.name, target.name, second, f"M{left} {leaves}H{turn}V{arrives}H{target.x}")
