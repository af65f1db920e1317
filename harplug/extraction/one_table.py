"""Writing the features of recordings to one table."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from harplug.extraction.pipeline import Watcher
from harplug.extraction.request import Request, Undefined
from harplug.tables.scaling import fit_ranges
from harplug.errors import InputError
from harplug.files.output import atomic
from harplug.tables.ranges import ranges_text
from harplug.files.spool import BlockSpool
from harplug.tables.writers import Block, table_writer

# Gives the result of a function for each block, in order. It may run the function on other threads.
Blocks: TypeAlias = Callable[[Callable[[Block], Any]], Iterable[Any]]


def ranges_file(output: Path) -> Path:
    return output.with_suffix(".ranges.json")


def write_table(
    blocks: Blocks,
    output: Path,
    labels: Sequence[str],
    request: Request,
    watcher: Watcher,
    scratch: Path | None = None,
) -> str:
    """Returns the warning about undefined values, if there are any."""
    choice, undefined, rows = request.choice, Undefined(request.choice.names), 0
    with ExitStack() as stack:
        # Entered first, so that it appears only after the table has.
        saved = stack.enter_context(atomic(ranges_file(output))) if request.fit else None
        writer = stack.enter_context(table_writer(output, labels, choice.names, scratch))
        if saved:
            spool = BlockSpool()
            for block in blocks(lambda block: block):
                spool.append(block)
                watcher.computed(len(block.starts))
            _require_windows(len(spool))
            ranges = fit_ranges(block.values for block in spool)
            saved.write(ranges_text(choice.features, choice.names, ranges.low, ranges.high).encode())
            saved.flush()

            def scaled(then: Callable[[Block], Any]) -> Iterator[Any]:
                return (then(replace(block, values=ranges.scale(block.values))) for block in spool)

            blocks, watcher = scaled, Watcher()
        for values, encoded in blocks(lambda block: (block.values, writer.encode(block))):
            writer.write(encoded)
            undefined.add(values)
            watcher.computed(len(values))
            rows += len(values)
        _require_windows(rows)
    return undefined.message()


def _require_windows(found: int) -> None:
    if not found:
        raise InputError("no window is left, so nothing was written")
