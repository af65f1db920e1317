"""Writing blocks of features to one table, with its recipe and any ranges.

They appear together or not at all.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

from harplug.errors import InputError
from harplug.extraction.pipeline import Watcher
from harplug.extraction.request import Request, Undefined
from harplug.files.output import atomic
from harplug.files.spool import ObjectSpool
from harplug.tables.ranges import ranges_text
from harplug.tables.recipe import recipe_text
from harplug.tables.scaling import fit_ranges
from harplug.tables.sidecars import RECEIPTS, in_folder, sidecar_for
from harplug.tables.writers import Block, format_of, table_writer

# Gives the result of a function for each block, in order. It may run the function on other threads.
Blocks: TypeAlias = Callable[[Callable[[Block], Any]], Iterable[Any]]


@dataclass(frozen=True)
class Written:
    warning: str  # about undefined values, if there are any
    status: os.stat_result  # of this very table, whatever another run has put in its place since
    recipe_name: str


def ranges_file(output: Path) -> Path:
    return output.with_suffix(".ranges.json")


def write_table(
    blocks: Blocks,
    output: Path,
    labels: Sequence[str],
    request: Request,
    facts: Mapping[str, Any],
    watcher: Watcher,
    threads: int,
    scratch: Path | None = None,
) -> Written:
    """`facts` are for the recipe. Only a table in a folder has a `scratch`."""
    beside, kind = {}, format_of(output)
    if request.fit:
        blocks, request = _fitted(blocks, request, watcher)
        assert request.scale.ranges
        beside[ranges_file(output)], watcher = ranges_text(request.choice, request.scale.ranges), Watcher()
    recipe, undefined, rows = request.recipe(**facts), Undefined(request.choice.names), 0
    sidecar = output.parent / RECEIPTS / in_folder(recipe) if scratch else sidecar_for(output, recipe)
    if (kind != "parquet" and not scratch) or (scratch and not sidecar.exists()):
        beside[sidecar] = recipe_text(recipe)
    with ExitStack() as stack:
        # Entered first, so that they appear only after the table has.
        others = {stack.enter_context(atomic(path, scratch)): text for path, text in beside.items()}
        file = stack.enter_context(atomic(output, scratch))
        with table_writer(file, kind, labels, recipe, threads) as writer:
            for values, encoded in blocks(lambda block: (block.values, writer.encode(block))):
                writer.write(encoded)
                undefined.add(values)
                watcher.computed(len(values))
                rows += len(values)
            _require_windows(rows)
        file.flush()
        for other, text in others.items():
            other.write(text.encode())
            other.flush()
        return Written(undefined.message(), os.fstat(file.fileno()), sidecar.name)


def _fitted(blocks: Blocks, request: Request, watcher: Watcher) -> tuple[Blocks, Request]:
    """The ranges need every window, so the blocks wait in a spool."""
    spool: ObjectSpool[Block] = ObjectSpool()
    for block in blocks(lambda block: block):
        spool.append(block)
        watcher.computed(len(block.starts))
    _require_windows(len(spool))
    ranges = fit_ranges(block.values for block in spool)

    def scaled(encode: Callable[[Block], Any]) -> Iterator[Any]:
        return (encode(replace(block, values=ranges.scale(block.values))) for block in spool)

    return scaled, request.fitted(ranges)


def _require_windows(found: int) -> None:
    if not found:
        raise InputError("no window is left, so nothing was written")
