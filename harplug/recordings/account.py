"""What was understood of one recording, and what was passed over."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from harplug.errors import count, some
from harplug.showing import AccountData


@dataclass
class Account:
    """One recording's account, which each step of the reading adds to."""

    name: str
    windows: int = 0
    facts: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unused_columns: dict[str, list[str]] = field(default_factory=dict)  # by file
    unused_files: list[str] = field(default_factory=list)
    skipped_rows: dict[str, int] = field(default_factory=dict)  # by reason
    up: str = ""  # the axis that points up while the wearer moves, if that can be told
    matching_axes: str = ""  # the --axes that would make that X
    meaningless: list[str] = field(default_factory=list)  # the features that its rate is too low for
    calibrations: dict[str, dict[str, Any]] = field(default_factory=dict)  # by input
    native_rate: float | None = None  # that its features were computed at, if the spec leaves that to it
    failure: str = ""
    up_to_date: bool = False

    def note(self, topic: str, fact: str) -> None:
        if (topic, fact) not in self.facts:
            self.facts.append((topic, fact))

    def warn(self, *messages: str) -> None:
        self.warnings += [
            message for message in dict.fromkeys(messages) if message and message not in self.warnings
        ]

    def skip(self, reason: str, rows: int) -> None:
        if rows:
            self.skipped_rows[reason] = self.skipped_rows.get(reason, 0) + rows

    def lines(self) -> list[tuple[str, str]]:
        """The facts, and after them what was passed over."""
        lines = list(self.facts)
        for file, names in self.unused_columns.items():
            where = f" of {file}" if len(self.unused_columns) > 1 else ""
            lines.append(("unused", f"{count(len(names), 'column')}{where}: {some(names, 8)}"))
        if self.unused_files:
            lines.append(("unused", f"{count(len(self.unused_files), 'file')}: {some(self.unused_files, 8)}"))
        if self.skipped_rows:
            counts = [f"{count(rows, 'row')} ({reason})" for reason, rows in self.skipped_rows.items()]
            lines.append(("skipped", ", ".join(counts)))
        return lines

    def summary(self, without: tuple[str, ...] = ()) -> str:
        lines = [f"  {topic:<8} {fact}" for topic, fact in self.lines() if topic not in without]
        return "\n".join([f"{self.name}: {count(self.windows, 'window')}", *lines])

    def as_data(self) -> dict[str, Any]:
        facts: dict[str, list[str]] = {}
        for topic, fact in self.facts:
            facts.setdefault(topic, []).append(fact)
        return AccountData(
            {key: value for key, value in asdict(self).items() if key != "up_to_date"}, facts=facts
        )


def facts_of(accounts: Sequence[Account]) -> dict[str, Any]:
    """What a recipe says of each recording: its calibration and its native rate, where it has them."""
    found = {
        "calibrations": {account.name: account.calibrations for account in accounts if account.calibrations},
        "rates": {account.name: account.native_rate for account in accounts if account.native_rate},
    }
    return {key: value for key, value in found.items() if value}
