"""A prefix or a suffix that all the names of a list share, as in `Average - tBodyAcc-mean()-X`."""

import re
from collections import Counter
from collections.abc import Sequence

from harplug.lists.folds import first_name
from harplug.lists.listing import NameMatcher
from harplug.lists.picker import SECOND_LIST
from harplug.naming.keys import average_pattern, name_key
from harplug.naming.matches import Lookup
from harplug.words import HUMP

SAMPLES = 12
_EDGE = re.compile(rf"{HUMP.pattern}|(?<=[\W_])|(?=[\W_])")


def shared_affix(texts: Sequence[str], lookup: Lookup) -> NameMatcher | None:
    """If many names are unknown, finds a prefix and a suffix that hide them."""
    texts = [first_name(text) for text in texts]
    unmatched = [text for text in texts if not lookup.match(text).features]
    unknown = [text for text in unmatched if lookup.has_signal(text) and not lookup.is_signal(text)]
    # They may be a second list, which gives the known names again with a prefix.
    if len(unknown) < SECOND_LIST * (len(texts) - len(unmatched)):
        return None
    distinct = [text for text in dict.fromkeys(unknown) if len(text) < 200]
    sample = distinct[:: max(1, len(distinct) // SAMPLES)][: 2 * SAMPLES]
    votes = Counter(affix for text in sample for affix in _affixes(text, lookup))
    if not votes:
        return None
    # Of those that most names share, the shortest leaves the most of each name to be checked.
    prefix, suffix = min(
        votes, key=lambda affix: (-votes[affix], len(name_key("".join(affix))), -len("".join(affix)))
    )
    matcher = NameMatcher(lookup, prefix, suffix)
    found = [features for text in distinct if (features := matcher.features(text))]
    if len(found) < max(2, len(distinct) / 4):
        return None
    # Names of one estimator that all end alike may be misspelt alike, which is a near miss and no suffix.
    several = (
        len({features[0].estimator for features in found}) > 1
        or len({features[0].axes for features in found}) > 1
    )
    if not name_key(suffix) or (several and len(name_key(suffix)) > 1):
        return matcher
    return None


def _affixes(text: str, lookup: Lookup) -> set[tuple[str, str]]:
    # A word for an average may have no edge, as in averagetbodyacc.
    words = re.finditer(f"(?:{average_pattern()})(?:of)?", text, re.IGNORECASE)
    averages = [at for word in words for at in word.span()]
    edges = sorted({0, len(text), *averages, *(edge.start() for edge in _EDGE.finditer(text))})
    starts = [at for at in edges if at < len(text) and text[at].isalnum()]
    ends = [at for at in edges if at and (text[at - 1].isalnum() or text[at - 1] == ")")]
    matches = {(a, b): lookup.match(text[a:b]) for a in starts for b in ends if b - a > 6}
    # With a word left out, a misspelt beginning would pass for a prefix.
    whole = [span for span, match in matches.items() if match.features and not match.is_incomplete]
    return {(text[:a], text[b:]) for a, b in whole}
