"""Each sensor's unit: as stated or else judged from the values, which must be physically possible."""

import numpy as np

from harplug.aliases import Array
from harplug.errors import InputError
from harplug.recordings.columns.sensors import Feed
from harplug.recordings.columns.headings import layout_of
from harplug.recordings.model import Account
from harplug.recordings.time.tracks import VALUES, Track
from harplug.units import UNITS

# The length of half-second means of acceleration, in g. The wider range applies once the unit is known.
GRAVITY_TELLS_UNIT = (0.7, 1.5)
GRAVITY_POSSIBLE = (0.5, 3.0)
# In rad/s. Consumer gyroscopes saturate at 35, and no body turns at 10 half of the time.
FASTEST_TURN, FASTEST_USUAL_TURN = 35.0, 10.0


def stated_unit(feed: Feed, quantity: str) -> tuple[str | None, str]:
    """The unit by a flag, the header or a known layout, and which of these it was."""
    if unit := feed.file.options.unit(quantity):
        return unit, ""
    units = {heading.unit(quantity) for heading in feed.headings} - {None}
    if len(units) > 1:
        raise InputError(f"{feed.file.part.source}: the columns {feed} are not all in one unit")
    if units:
        return units.pop(), " by the header"
    if quantity == "gyro" and (remark := feed.headings[0].remark):
        raise InputError(f"{feed.file.part.source}: {remark!r} is no unit of a gyroscope; give --gyro-unit")
    export, layout = layout_of(feed.file.sheet)
    return layout.get(quantity), f" as in {export}"


def gravity_sizes(blocks: list[Array], rate: float) -> Array:
    """Motion averages out over half a second, and gravity remains."""
    size = max(1, min(round(rate / 2), len(blocks[0])))
    means = [block[: len(block) // size * size].reshape(-1, size, 3).mean(axis=1) for block in blocks]
    return np.asarray(np.linalg.norm(np.concatenate(means), axis=1))


def _units_of_gravity(sizes: Array) -> list[str]:
    """The units in which these are gravity. Motion alone may have its size too, but comes and goes."""
    low, size = np.quantile(sizes, [0.25, 0.5])
    least, most = GRAVITY_TELLS_UNIT
    return [unit for unit, g in UNITS["acc"].items() if low > 0.8 * size and least < size / g < most]


def lacks_gravity(acc: Feed, gravity: Feed) -> bool:
    """Whether an "accelerometer" beside separate gravity is only the linear part, as in some apps."""
    sizes = []
    for feed in (acc, gravity):
        columns = [heading.index for heading in feed.headings]
        values = feed.file.sheet.head(columns).matrix(columns)
        if feed.only or not len(values := values[~np.isnan(values).any(axis=1)]):
            return False
        sizes.append(gravity_sizes([values], rate=100))
    return not _units_of_gravity(sizes[0]) and bool(np.median(sizes[0]) < 0.5 * np.median(sizes[1]))


def acc_unit(track: Track, rate: float) -> tuple[str, str]:
    feed, options = track.feed, track.feed.file.options
    unit, basis = stated_unit(feed, "acc")
    if unit and not options.gravity_check:
        return unit, basis
    sizes = gravity_sizes([block[:, VALUES] for block in track.survey()], rate)
    size, fits = np.median(sizes), _units_of_gravity(sizes)
    if unit and GRAVITY_POSSIBLE[0] < size / UNITS["acc"][unit] < GRAVITY_POSSIBLE[1]:
        return unit, basis
    if not unit and fits and fits != ["mg"]:  # raw counts are often near 1000 too
        return fits[0], " by the size of gravity"
    subject = f"{feed.file.part.source}: averaged over half a second, its acceleration ({feed}) is {size:.3g}"
    if fits:
        stated = f"not in {unit}{basis}" if unit else "or in raw counts"
        raise InputError(f"{subject}, like gravity in {fits[0]}, {stated}; if so, give --acc-unit {fits[0]}")
    raise InputError(
        f"{subject}{f' {unit}' if unit else ''} and not a steady 1 g or 9.8 m/s²: it has no gravity, "
        "which the features need, or is uncalibrated; export the raw accelerometer, or insist with "
        f"--no-gravity-check{'' if unit else ' and --acc-unit'}"
    )


def turns_too_fast(values: Array) -> str:
    """Why values in rad/s cannot be true, or nothing."""
    usual, fast = np.quantile(np.linalg.norm(values, axis=1), [0.5, 0.99])
    return (
        f"reaches {fast:.3g}, too fast for rad/s" if fast > FASTEST_TURN or usual > FASTEST_USUAL_TURN else ""
    )


def gyro_unit(track: Track, account: Account) -> tuple[str, str]:
    unit, basis = stated_unit(track.feed, "gyro")
    if unit and not basis:
        return unit, basis
    doubt = turns_too_fast(np.concatenate(track.survey())[:, VALUES]) if unit in (None, "rad/s") else ""
    if doubt:
        raise InputError(
            f"{track.feed.file.part.source}: its gyroscope ({track.feed}) {doubt}; "
            "give --gyro-unit deg/s, or insist with --gyro-unit rad/s"
        )
    if unit:
        return unit, basis
    account.warn("the gyroscope's unit is not stated, and is taken as rad/s; --gyro-unit settles it")
    return "rad/s", " by assumption"
