"""Writing blocks of features to one table, with its recipe and any ranges.

They appear together or not at all.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

from harplug.errors import InputError
from harplug.extraction.pipeline import Watcher
from harplug.extraction.request import Request, Undefined
from harplug.files.spool import ObjectSpool
from harplug.recordings.account import Account, facts_of
from harplug.tables.fingerprint import Fingerprint
from harplug.tables.ranges import ranges_text
from harplug.tables.recipe import Recipe
from harplug.tables.scaling import fit_ranges
from harplug.tables.sidecars import owned_by, saving
from harplug.tables.writers import Block, format_of, table_writer

# Gives the result of a function for each block, in order. It may run the function on other threads.
Blocks: TypeAlias = Callable[[Callable[[Block], Any]], Iterable[Any]]


@dataclass(frozen=True)
class Written:
    warning: str  # about undefined values, if there are any
    status: os.stat_result  # of this very table, whatever another run has put in its place since
    recipe: Recipe


def ranges_file(output: Path) -> Path:
    return output.with_suffix(".ranges.json")


def write_table(
    blocks: Blocks,
    output: Path,
    labels: Sequence[str],
    request: Request,
    facts: Mapping[str, Any],
    accounts: Sequence[Account],
    watcher: Watcher,
    threads: int,
    scratch: Path | None = None,
) -> Written:
    """Writes the blocks to one table, with its recipe.

    `facts` go into the recipe, and so do `accounts`, which are complete once the blocks are. Only a table in
    a folder has a `scratch`.
    """
    beside, kind = dict[Path, str | bytes](), format_of(output)
    if request.fit:
        blocks, request = _fitted(blocks, request, watcher)
        assert request.scale.ranges
        beside[ranges_file(output)] = ranges_text(request.choice, request.scale.ranges)
        watcher = Watcher()
    recipe, names = request.recipe(**facts), request.choice.names
    undefined, fingerprint = Undefined(names), Fingerprint(len(names))
    with saving(output, scratch=scratch) as draft:
        with table_writer(draft.file, kind, labels, recipe, threads) as writer:
            for values, encoded in blocks(lambda block: (block.values, writer.encode(block))):
                writer.write(encoded)
                undefined.add(values)
                fingerprint.add(values)
                watcher.computed(len(values))
            _require_windows(fingerprint.rows)
            writer.recipe = owned_by(output, recipe, **fingerprint.as_data(), **facts_of(accounts))
        draft.file.flush()
        draft.recipe = writer.recipe if scratch or kind != "parquet" else None
        draft.others = beside
        return Written(undefined.message(), os.fstat(draft.file.fileno()), writer.recipe)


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
