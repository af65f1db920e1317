"""Deciding which texts of a document are its list of names.

Every run that reads as a name ends up in the listing: as an entry, an echo or a look-alike. A text that reads
as none is still an entry, and so a finding, if it stands where its neighbours are names.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise

from harplug.errors import count
from harplug.lists.heads import ARROW, Head, Parsed, parse, with_closing_names
from harplug.lists.listing import Listing, Mention, NameMatcher
from harplug.lists.markup import Row
from harplug.lists.runs import find_runs, names_in_one_frame
from harplug.naming.labels import is_label
from harplug.naming.matching import name_key
from harplug.resources import vocabulary
from harplug.spec.records import Feature
from harplug.words import split_words

DESCRIBING_ROWS = 4  # after a name that stands alone

HANGING_INDENT = 4  # spaces by which the rest of a description is set in
MOST_EXAMPLES = 5
_EXAMPLE = re.compile(r"(?i)\b(?:examples?|e\.g\.|for instance|such as)\b[^.]{0,30}:$|\be\.g\.,?$")
_PLAIN_WORD = re.compile(r"[A-Za-z][a-z]*[,:.]?|\d+[.)]")
_RULE_OR_COMMENT = re.compile(r"[-=_|:+*~` ]+\w{0,8}|#[^()]*")
_STATISTIC = re.compile(r"(?:^|\s\s)(?:Min\.|1st Qu\.|Median|Mean|3rd Qu\.|Max\.|NA's) *: *-?\d")


def pick_names(rows: Iterable[Row], matcher: NameMatcher) -> Listing:
    kept = _unwrapped([row for row in rows if not _is_filler(row, matcher)], matcher)
    parsed = _named_at_the_end(_parsed_alike([parse(row, matcher) for row in kept], matcher), matcher)
    parsed = _without_column_numbers(parsed)
    neighbours = _neighbours(parsed)
    examples = _blocks_of_examples(parsed) | _glossaries(parsed)
    places = [
        [] if row.row.block in examples else _name_places(row, *neighbours[at], matcher)
        for at, row in enumerate(parsed)
    ]
    listing = _listed(parsed, places, matcher)
    _set_aside_second_lists(listing, matcher)
    listing.entries = listing.entries or names_in_one_frame(kept, matcher)
    _add_the_other_runs(listing, parsed, matcher)
    return listing


def _listed(rows: Sequence[Parsed], places: Sequence[list[int]], matcher: NameMatcher) -> Listing:
    """The names at the given places of each row, each as an entry or as another spelling of one."""
    side_by_side = _blocks_side_by_side(rows)
    spelling_blocks = _blocks_of_spellings(rows) - side_by_side
    listing, last, in_passing = Listing([]), None, set[Mention]()
    later_columns: dict[tuple[int, int], list[Mention]] = {}
    for at, row in ((at, row) for at, row in enumerate(rows) if places[at]):
        cells = {place: list(_mentions(row, place, matcher)) for place in places[at]}
        if row.row.block in side_by_side:
            cells = _first_column(row, cells, later_columns)
        first, *others = cells.values() or [[]]
        if first and last and _respells(row, first[0], *last, matcher):
            listing.echoes += [replace(mention, spells=last[1]) for mention in chain(first, *others)]
        elif first:
            spelled = row.separator == ARROW or row.row.block in spelling_blocks
            own = first if spelled else list(chain(first, *others))
            if len(own) == 1:
                own = [replace(own[0], number=row.number, description=_description(rows, places, at))]
            own[0] = replace(own[0], opens_list=not last or last[0].row.block != row.row.block)
            listing.entries += own
            in_passing.update(own if row.is_sentence else ())
            listing.echoes += _other_spellings(others if spelled else [], own)
            last = row, own[-1]
    for (_, column), mentions in later_columns.items():
        _add_column(listing, column, mentions, matcher)
    _prefer_proper_lists(listing, in_passing, matcher)
    return listing


def _other_spellings(cells: Iterable[list[Mention]], names: Sequence[Mention]) -> Iterator[Mention]:
    """The names in a row's further cells, each tied to the one of `names` that it spells."""
    for cell in cells:
        yield from (replace(other, spells=names[min(at, len(names) - 1)]) for at, other in enumerate(cell))


def _first_column(
    row: Parsed, cells: dict[int, list[Mention]], later_columns: dict[tuple[int, int], list[Mention]]
) -> dict[int, list[Mention]]:
    """Keeps the first of a row's names, where lists stand side by side.

    The names in the other columns go to `later_columns`, with their numbers.
    """
    cells = {place: cell for place, cell in cells.items() if not row.heads[place].text.isdecimal()}
    for column, place in enumerate(list(cells)[1:], 2):
        counted = row.heads[place - 1].text
        number = int(counted) if counted.isdecimal() else None
        own = [replace(mention, number=number) for mention in cells.pop(place)]
        later_columns.setdefault((row.row.block, column), []).extend(own)
    return cells


def _prefer_proper_lists(listing: Listing, in_passing: set[Mention], matcher: NameMatcher) -> None:
    """Names after a sentence are the list only if the document does not list them properly."""
    proper = _features_of((entry for entry in listing.entries if entry not in in_passing), matcher)
    again = [e for e in listing.entries if e in in_passing and proper.intersection(matcher.features(e.name))]
    listing.entries = [e for e in listing.entries if e not in again]
    listing.echoes = listing.echoes + again


def _features_of(mentions: Iterable[Mention], matcher: NameMatcher) -> set[Feature]:
    return {feature for mention in mentions for feature in matcher.features(mention.name)}


def _add_column(listing: Listing, column: int, mentions: list[Mention], matcher: NameMatcher) -> None:
    """A further column of names continues the list, unless it repeats some of it and so is another list."""
    sure = [mention for mention in mentions if len(matcher.features(mention.name)) == 1]
    if _features_of(listing.entries, matcher).isdisjoint(_features_of(sure, matcher)):
        listing.entries += mentions
        return
    listing.echoes += mentions
    listing.notes.append(
        f"two lists stand side by side: the first column of names was read, and not column {column} of them "
        f"({count(len(mentions), 'name')})"
    )


def _add_the_other_runs(listing: Listing, rows: Sequence[Parsed], matcher: NameMatcher) -> None:
    """Names in sentences are no part of the list, but the verdict and `rename` must know of them."""
    placed = Counter((m.line, name_key(m.written or m.name)) for m in (*listing.entries, *listing.echoes))
    for row in (parsed.row for parsed in rows):
        for line, cell in zip(row.lines or [row.line] * len(row.cells), row.cells, strict=False):
            for run in find_runs(cell, matcher):
                key = (line, name_key(text := matcher.core(run.text)))
                written = text * (len(run.names) > 1)
                if placed[key] > 0:
                    placed[key] -= max(1, len(run.names))
                elif not any(at == line and key[1] in name for at, name in placed if name != key[1]):
                    kind = listing.echoes if run.names else listing.look_alikes
                    kind += [
                        Mention(matcher.core(name), line, written=written) for name in run.names or [text]
                    ]


def _unwrapped(rows: list[Row], matcher: NameMatcher) -> list[Row]:
    """Joins a description that goes on in a further, indented line."""
    joined: list[Row] = []
    for row in rows:
        above = joined[-1] if joined and row.kind in ("line", "code") else None
        hangs = above and above.block == row.block and row.indent >= above.indent + HANGING_INDENT
        if above and hangs and len(above.cells[0].split()) > 3 and not any(find_runs(row.cells[0], matcher)):
            above.cells[-1] += f" {row.cells[0]}"
        else:
            joined.append(row)
    return joined


def _named_at_the_end(rows: list[Parsed], matcher: NameMatcher) -> list[Parsed]:
    """In a list or a table, names that close their rows count if most of its rows have them so."""
    turned = [
        with_closing_names(r, matcher) if r.bulleted or r.number or r.row.kind == "cell" else r for r in rows
    ]
    votes: Counter[int] = Counter()
    for row, other in zip(rows, turned, strict=True):
        votes[row.row.block] += 1 if other is not row else -1
    return [other if votes[row.row.block] > 1 else row for row, other in zip(rows, turned, strict=True)]


def _blocks_of_examples(rows: Sequence[Parsed]) -> set[int]:
    """The short blocks that the sentence before them calls examples."""
    sizes = Counter(row.row.block for row in rows)
    return {
        row.row.block
        for before, row in pairwise(rows)
        if before.row.block != row.row.block
        and sizes[row.row.block] <= MOST_EXAMPLES
        and _EXAMPLE.search(before.row.cells[-1])
    }


def _tables_headed(rows: Sequence[Parsed], *headings: str) -> set[int]:
    return {r.row.block for r in rows if r.row.kind == "header" and r.row.cells[0].lower() in headings}


def _glossaries(rows: Sequence[Parsed]) -> set[int]:
    """The tables that explain the parts of names, if the whole names are listed elsewhere."""
    blocks = _tables_headed(rows, "word", "estimator")
    named = [(row.row.block in blocks, row.heads[at].features) for row in rows for at in row.known]
    elsewhere = {features for inside, features in named if not inside}
    return blocks if 2 * len(elsewhere) > len({features for _, features in named}) else set()


def _without_column_numbers(rows: list[Parsed]) -> list[Parsed]:
    """A table's columns are counted with its labels, so their numbers say nothing of the features."""
    blocks = _tables_headed(rows, "column")
    return [replace(row, number=None) if row.row.block in blocks else row for row in rows]


def _blocks_side_by_side(rows: Sequence[Parsed]) -> set[int]:
    """The blocks in which most rows with several names number each of them, or give one twice."""
    votes: Counter[int] = Counter()
    for row in (row for row in rows if len(row.known) > 1):
        first, second = (row.heads[at] for at in row.known[:2])
        numbered = row.number is not None and row.heads[row.known[1] - 1].text.isdecimal()
        votes[row.row.block] += 1 if numbered or first.text == second.text else -1
    return {block for block, lead in votes.items() if lead > 0}


def _is_filler(row: Row, matcher: NameMatcher) -> bool:
    """A line that only draws, a comment in plain text, or the statistics that R prints under names."""
    text = row.cells[0]
    draws = row.kind == "line" and _RULE_OR_COMMENT.fullmatch(text) and not text[-1:].isalnum()
    return bool(draws or _STATISTIC.search(text)) and not matcher.lookup.has_signal(" ".join(row.cells))


def _parsed_alike(rows: list[Parsed], matcher: NameMatcher) -> list[Parsed]:
    """A row with no known name is split as most rows of its block are."""
    votes: dict[int, Counter[str]] = {}
    for row in (row for row in rows if row.known):
        votes.setdefault(row.row.block, Counter())[row.separator if len(row.heads) > 1 else ""] += 1
    usual = {block: counted.most_common(1)[0][0] for block, counted in votes.items()}
    return [
        parse(row.row, matcher, usual[row.row.block])
        if usual.get(row.row.block) and len(row.heads) == 1
        else row
        for row in rows
    ]


def _neighbours(rows: Sequence[Parsed]) -> list[tuple[Parsed | None, Parsed | None]]:
    """The named rows of each row's kind before and after it, unless a sentence or heading is between."""

    def nearest(order: Iterable[int]) -> dict[int, Parsed | None]:
        found, latest = {}, dict[tuple[str, int], Parsed | None]()
        for at in order:
            row, slot = rows[at], (rows[at].row.kind, rows[at].row.depth)
            other = found[at] = latest.get(slot)
            if other and row.row.kind in ("item", "cell", "code") and other.row.block != row.row.block:
                found[at] = None
            if row.known or (_is_prose(row.heads[0]) and len(row.heads) == 1):
                latest[slot] = row if row.known else None
            if re.fullmatch(r"h\d", row.row.kind):
                latest = {key: value for key, value in latest.items() if key == slot or row.known}
        return found

    before, after = nearest(range(len(rows))), nearest(reversed(range(len(rows))))
    return [(before[at], after[at]) for at in range(len(rows))]


def _is_prose(head: Head) -> bool:
    words = head.text.split()
    return (len(words) > 3 and "()" not in head.text) or (len(words) > 1 and head.text.endswith((".", ":")))


def _name_places(row: Parsed, before: Parsed | None, after: Parsed | None, matcher: NameMatcher) -> list[int]:
    """Which of a row's cells are names, right or wrong."""
    places: list[int] = []
    is_alone = not (row.bulleted or row.number or before or after)
    for at, head in enumerate(row.heads):
        if head.text in ("", "and") or (head.runs_on and is_alone) or (places and _describes(head, row)):
            continue
        beside = [other for other in (before, after) if other and at in other.known]
        if _reads_as_name(head, row, matcher) or _stands_as_name(row, at, beside, matcher):
            places.append(at)
    return places


def _reads_as_name(head: Head, row: Parsed, matcher: NameMatcher) -> bool:
    """Whether a cell is a name or looks like one, or is a word in a line that lists several features."""
    lists_several = len({row.heads[at].features for at in row.known}) > 1 and row.row.kind != "cell"
    of_a_sentence = row.separator == " " and _PLAIN_WORD.fullmatch(head.text) and not is_label(head.text)
    is_word = not (_is_prose(head) or of_a_sentence)
    return bool(head.features) or matcher.resembles(head.text) or (lists_several and is_word)


def _describes(head: Head, row: Parsed) -> bool:
    """Whether a cell that comes after a name is prose about it."""
    return bool(head.runs_on or (row.row.kind == "cell" and head.rest and not head.features))


def _stands_as_name(row: Parsed, at: int, beside: list[Parsed], matcher: NameMatcher) -> bool:
    """Whether a cell that looks like no feature is a wrong name, judging by the names above and below it."""
    head = row.heads[at]
    if not beside:
        return False
    if any(_is_like(row, other) and _is_worded_alike(head, other.heads[at], matcher) for other in beside):
        return True
    counted = all(each.number is not None for each in (row, *beside))
    if _is_prose(head) and not (counted and len(beside) == 2):
        return False
    if _is_caption(row, head, beside[0], matcher) or not re.search(r"[^\W\d]", head.text):
        return False
    if len(beside) == 2 and row.row.block in (beside[0].row.block, beside[1].row.block):
        return True
    if (matcher.prefix or matcher.suffix) and matcher.core(head.text) == head.text:
        return False  # it lacks what all the names share
    return (counted or " " not in matcher.core(head.text)) and _ends_the_list(row, head, beside[0])


def _is_caption(row: Parsed, head: Head, neighbour: Parsed, matcher: NameMatcher) -> bool:
    """Whether it introduces names: it ends in a colon, or is a signal that is laid out unlike them."""
    is_signal = matcher.lookup.is_signal(head.text) and not _is_like(row, neighbour)
    return row.row.cells[0].endswith(":") or is_signal


def _ends_the_list(row: Parsed, head: Head, neighbour: Parsed) -> bool:
    """At an end of the list, a name must be laid out just as its neighbour is, and be no heading."""
    if not _is_like(row, neighbour) or "=" in head.text:
        return False
    words = set(split_words(head.text))
    if words <= {*vocabulary("names")["headings"], *vocabulary("columns")["labels"]["beside"]}:
        return False
    is_header = (
        len(row.heads) > 1 and neighbour.row.line > row.row.line and not row.known and row.number is None
    )
    if is_header and all(
        len(other.text.split()) <= 3 and not other.text[:1].isdigit() for other in row.heads
    ):
        return False
    return row.row.block == neighbour.row.block or not head.text.istitle()


def _is_worded_alike(head: Head, name: Head, matcher: NameMatcher) -> bool:
    """Where names are written as words, one that is misspelt must not pass for prose."""
    words, known = (matcher.core(text).lower().split() for text in (head.text, name.text))
    if len(known) < 2 or matcher.lookup.is_signal(head.text):
        return False
    return sum(word in known for word in words) * 2 > len(words) or bool(matcher.lookup.nearest(head.text))


def _is_like(row: Parsed, other: Parsed) -> bool:
    def shape(of: Parsed) -> tuple[object, ...]:
        return of.bulleted, len(of.heads), bool(of.heads[0].rest)

    numbered = (
        row.number is not None or other.number is None or (row.row.kind == "item" and other.number == 2)
    )
    alone = (
        row.row.block == other.row.block or row.row.kind != "line" or abs(row.row.line - other.row.line) <= 4
    )
    return shape(row) == shape(other) and numbered and alone


def _blocks_of_spellings(rows: Sequence[Parsed]) -> set[int]:
    """The blocks in which most rows with several names spell one feature in several ways."""
    votes: Counter[int] = Counter()
    for row in (row for row in rows if len(row.known) > 1):
        first, *others = (set(row.heads[at].features) for at in row.known)
        votes[row.row.block] += 1 if any(first & other for other in others) else -1
    return {block for block, lead in votes.items() if lead > 0}


def _mentions(row: Parsed, place: int, matcher: NameMatcher) -> Iterator[Mention]:
    head, lines = row.heads[place], row.row.lines
    line = lines[place] if row.row.kind == "cell" and lines else row.row.line
    separator = "" if row.separator == ARROW else row.separator
    for one in (head, *head.more):
        written = matcher.core(one.text) if len(one.names) > 1 else ""
        yield from (
            Mention(matcher.core(name), line, written=written, separator=separator) for name in one.names
        )


def _respells(row: Parsed, mention: Mention, above: Parsed, listed: Mention, matcher: NameMatcher) -> bool:
    """Whether a row under a name gives that name again, as a list of its other spellings does."""
    same = set(matcher.features(mention.name)) & set(matcher.features(listed.name))
    is_below = (row.row.kind, row.row.depth) != (above.row.kind, above.row.depth)
    is_beside = mention.line == listed.line and mention.name != listed.name
    return bool(same) and (is_below or is_beside)


def _description(rows: Sequence[Parsed], places: Sequence[list[int]], at: int) -> str:
    def besides_names(index: int) -> list[str]:
        heads = enumerate(rows[index].heads)
        return [
            head.rest if place in places[index] else f"{head.text} {head.rest}".strip()
            for place, head in heads
        ]

    said = list(filter(None, besides_names(at)))
    if not said and rows[at].row.kind != "cell":
        for later in range(at + 1, min(at + 1 + DESCRIBING_ROWS, len(rows))):
            row, own = rows[later].row, rows[at].row
            # What follows a list's last name describes it only if the name before had such a line too.
            closing = row.kind == "line" and (row.depth < own.depth or (at and places[at - 1]))
            if places[later] or re.fullmatch(r"h\d", row.kind) or closing or (said and row.kind == "line"):
                break
            said += row.cells
    return "\t".join(said)


def _set_aside_second_lists(listing: Listing, matcher: NameMatcher) -> None:
    """Codebooks often list all the features again, under their new names. That is no fault."""
    kept: list[Mention] = []
    seen: Counter[object] = Counter()
    at, entries = 0, listing.entries
    while at < len(entries):
        end = at
        while end < len(entries) and entries[at].opens_list and _is_spent(entries[end], seen, matcher):
            end += 1
        again = sum(bool(matcher.features(entry.name)) for entry in entries[at:end])
        if again > 1 and end - at >= 0.8 * seen.total():
            unknown_before = {entry.name for entry in kept if not matcher.features(entry.name)}
            listing.echoes += [entry for entry in entries[at:end] if entry.name not in unknown_before]
            listing.notes.append(
                f"lines {entries[at].line} to {entries[end - 1].line} give {count(again, 'name')} again"
            )
            at = end
            continue
        kept.append(entries[at])
        seen.update(filter(None, [matcher.features(entries[at].name)]))
        at += 1
    listing.entries = kept


def _is_spent(entry: Mention, seen: Counter[object], matcher: NameMatcher) -> bool:
    """Whether the list so far has had this name as often as it can. An unknown name goes along."""
    features = matcher.features(entry.name)
    if len(features) == 1:  # it may have been listed under a name that leaves out the axis
        return bool(seen[features]) or any(times > 1 and features[0] in key for key, times in seen.items())  # type: ignore[operator]
    return seen[features] >= len(features) or all(seen[(feature,)] for feature in features)
