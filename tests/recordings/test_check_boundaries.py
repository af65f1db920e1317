"""The limits by which samples are judged, each tried on both sides."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from harplug.recordings.checks import gyroscope
from harplug.recordings.checks.axes import axes_to_match, turn_of, up_axis
from harplug.recordings.checks.checker import Checker
from harplug.recordings.checks.counts import chip_scale
from harplug.recordings.checks.extremes import RawExtremes, bounds_of, impossible_rows
from harplug.recordings.checks.gravity import measure_gravity
from harplug.recordings.checks.stillness import Calibration, Stillness

TIMES = np.arange(3000) / 50
SWAY = np.sqrt(2) * np.sin(2 * np.pi * 4 * TIMES)[:, None]  # its standard deviation is 1
CALM = np.array([1.0, 0, 0]) + 0.005 * SWAY


def checked(acc, gyro=None):
    checker = Checker(50)
    for first in (0, 1000, 2000):
        checker.add(first / 50, *(None if x is None else x[first : first + 1000].T for x in (acc, gyro)))
    return checker


def problems(acc, gyro=None):
    return {outcome.check: outcome for outcome in checked(acc, gyro).outcomes() if outcome.problem}


def with_part(part, values, whole=CALM):
    changed = whole.copy()
    changed[part] = values
    return changed


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("acc", "gyro", "fails"), [(249, 99, False), (251, 99, True), (249, 101, True)])
def test_values_that_no_worn_sensor_measures(sign, acc, gyro, fails):
    pair = with_part((1510, 1), sign * acc), with_part((1510, 2), sign * gyro, 0.01 * SWAY * [1, 1, 1])
    found = problems(*pair).get("values")
    assert (found and (found.spans, found.spoils)) == (([(30, 30.5)], True) if fails else None)
    starts = np.array([27.4, 27.6, 45.4, 45.6])  # the filters need 15 s to forget
    assert checked(*pair).spoiled(starts, 2.5).tolist() == [False, fails, fails, False]


@pytest.mark.parametrize(
    ("size", "samples", "fails"),
    [(0.79, 100, True), (0.81, 100, False), (1.19, 100, False), (1.21, 100, True), (1.21, 75, False)],
)
def test_a_calm_device_must_feel_one_g(size, samples, fails):
    found = problems(with_part(slice(950, 950 + samples), size * CALM[:samples]))
    assert {check: outcome.spans for check, outcome in found.items()} == (
        {"axes": [(19, 21)]} if fails else {}
    )


@pytest.mark.parametrize(
    ("across", "along", "fails"), [(0.09, 0, True), (0.11, 0, False), (0, 0.035, True), (0, 0.045, False)]
)
def test_a_device_that_shakes_is_not_calm(across, along, fails):
    assert ("axes" in problems([1.3, 0, 0] + SWAY * [along, across, 0])) == fails


@pytest.mark.parametrize(("every", "fails"), [(4, True), (6, False)])
def test_short_spells_off_one_g_count_once_they_are_a_fifth_of_the_calm(every, fails):
    assert ("axes" in problems(CALM * np.where(np.arange(3000) // 25 % every, 1, 1.3)[:, None])) == fails


@pytest.mark.parametrize(
    ("length", "body", "fails"), [(1.005, 0, True), (1.015, 0, False), (1, 0.02, True), (1, 0.03, False)]
)
def test_a_direction_is_no_acceleration(length, body, fails):
    angle = 0.2 * SWAY
    acc = np.hstack([np.cos(angle), np.sin(angle), 0 * angle]) * (length + body * np.roll(SWAY, 3))
    assert ("axes" in problems(acc)) == fails


@pytest.mark.parametrize(
    ("size", "unit"),
    [
        (0.69, None),
        (0.71, "g"),
        (1.49, "g"),
        (1.51, None),
        (6.9, "m/s2"),
        (14.7, "m/s2"),
        (899, None),
        (901, "mg"),
        (1501, None),
    ],
)
def test_the_unit_that_gravity_tells(size, unit):
    assert measure_gravity([np.tile([0, size, 0], (500, 1))], 50).unit == unit


@pytest.mark.parametrize(
    ("size", "counts"), [(276, 256), (277, None), (236, 256), (235, None), (12_345, None)]
)
def test_counts_near_a_power_of_two_are_that(size, counts):
    assert chip_scale(size) == counts


@pytest.mark.parametrize(
    ("usual", "peak", "too_fast"), [(9.9, 34.9, False), (10.1, 11, True), (1, 35.1, True)]
)
def test_what_is_too_fast_for_radians(usual, peak, too_fast):
    assert bool(gyroscope.turns_too_fast(np.outer([usual] * 98 + [peak] * 2, [0, 0.6, 0.8]))) == too_fast
    assert not gyroscope.turns_too_fast(np.outer([1] * 999 + [500], [0, 0.6, 0.8]))


@pytest.mark.parametrize(
    ("reading", "in_degrees"), [(0.24, False), (0.26, True), (14.9, True), (15.1, False)]
)
def test_a_gyroscopes_bias_at_rest_tells_of_degrees(reading, in_degrees):
    found = gyroscope.shown_unit([(CALM, [0.001, reading, 0] + 0.001 * SWAY)], 50)
    assert ("lies still" in found[1]) == in_degrees


def rocking():
    """A device that turns to and fro about Z, and its true rate of turning."""
    angle = 0.5 * np.sin(2 * np.pi * 0.2 * TIMES)
    acc = np.column_stack([np.cos(angle), -np.sin(angle), 0 * angle]) * (1 + 0.15 * SWAY)
    return acc, np.outer(np.gradient(angle, TIMES), [0, 0, 1])


@pytest.mark.parametrize(
    ("factor", "how"), [(2.9, ""), (3.1, "times more"), (1 / 2.9, ""), (1 / 3.1, "times less")]
)
def test_a_gyroscope_may_be_three_times_off_what_gravity_shows(factor, how):
    acc, gyro = rocking()
    assert gyroscope.Turning(50, [(acc, gyro * factor)]).agreement().gain == pytest.approx(
        1 / factor, rel=0.02
    )
    found = problems(acc, gyro * factor)
    assert [how in outcome.problem for outcome in found.values()] == [True] * bool(how)
    assert gyroscope.shown_unit([(acc, gyro * factor)], 50) == (
        None if how else ("rad/s", "by the turning of gravity")
    )


@pytest.mark.parametrize(
    ("row", "impossible"),
    [
        ([401, 0, 0], True),
        ([399, 0, 0], False),
        ([0, -99, 0], False),
        ([99, 99, 99], True),
        ([98, 98, 98], False),
        ([99, 99, 98], False),
    ],
)
def test_a_row_that_is_no_reading_of_gravity(row, impossible):
    axes = list(np.array([row], float).T)
    assert impossible_rows(axes, bounds_of(axes), 1.0, True).tolist() == [impossible]


@pytest.mark.parametrize(
    ("value", "usual", "impossible"),
    [(-999, 1, True), (999_999_999, 1, True), (998, 1, False), (999, 62, True), (999, 63, False)],
)
def test_a_round_of_nines_marks_a_failed_reading_if_it_is_unusual(value, usual, impossible):
    axes = list(np.array([[1.0, value, 2]]).T)
    assert impossible_rows(axes, bounds_of(axes), usual, False).tolist() == [impossible]


@pytest.mark.parametrize(
    ("peaks", "limit", "clipped"),
    [
        ([2, 2, 2], 2.0, True),
        ([2, 2, 2], 1.9, False),
        ([3, 3], 2.0, False),
        ([2, 2, 1], 2.0, False),
        ([1] * 6, 2.0, False),
    ],
)
def test_a_limit_is_reached_three_times_and_held(peaks, limit, clipped):
    values = np.concatenate([[0, *[limit] * rows] for rows in peaks])
    extremes = RawExtremes(1)
    extremes.add([values], bounds_of([values]), np.arange(len(values)))
    assert bool(extremes.warnings("gyro", ["x"], 1, "line")) == clipped


def rested(poses, spread=0.001):
    stillness, poses = Stillness(), np.array(poses, float)
    stillness.add(10.0 * np.arange(len(poses)), 10, poses.T, np.outer([0, spread, 0], np.ones(len(poses))))
    return stillness


@pytest.mark.parametrize(
    ("spread", "epochs", "spans"), [(0.0129, 360, [(0, 3600)]), (0.0131, 360, []), (0.0129, 359, [])]
)
def test_an_hour_below_13_mg_is_not_worn(spread, epochs, spans):
    assert rested([[1, 0, 0]] * epochs, spread).not_worn == spans


SIDES = [*np.eye(3), *-np.eye(3)]
SLANTS = [[0.6, 0.8, 0], [0, 0.6, 0.8], [0.8, 0, -0.6]]


@pytest.mark.parametrize(
    ("poses", "lacking"),
    [
        ([*SIDES, *SLANTS], ""),
        ([*SIDES, *SLANTS[:2], SLANTS[0]], "it rests in only 8 different poses"),
        ([*SIDES[:5], *SLANTS[:2], [0, -0.6, 0.8], [0.95, 0, -0.31]], ""),
        (
            [*SIDES[:5], *SLANTS[:2], [0, -0.6, 0.8], [0.95, 0, -0.29]],
            "it never rests with -Z pointing upwards",
        ),
    ],
)
def test_the_poses_that_a_calibration_needs(poses, lacking):
    assert rested(poses).lacking_poses() == lacking


@pytest.mark.parametrize(("error", "fits"), [(0.0095, True), (0.0105, False)])
def test_a_calibration_may_leave_10_mg(error, fits):
    poses = np.array([*SIDES, *SLANTS])
    found = rested([*poses * (1 + error), *poses * (1 - error)]).calibration()
    assert isinstance(found, Calibration) == fits


@pytest.mark.parametrize("up", ["X", "-X", "Y", "-Y", "Z", "-Z"])
@pytest.mark.parametrize("wanted", ["X", "Y", "Z"])
def test_the_turn_that_is_offered_is_right_handed_and_brings_the_axis_up(up, wanted):
    direction = np.eye(3)["XYZ".index(up[-1])] * (-1 if up[0] == "-" else 1)
    assert up_axis([direction * (1 + 0.2 * SWAY)], 50) == up
    order, signs = turn_of(axes_to_match(up, (), wanted))
    turn = np.eye(3)[order] * np.array(signs)[:, None]
    assert_allclose(turn @ direction, np.eye(3)["XYZ".index(wanted)])
    assert np.linalg.det(turn) == 1


@pytest.mark.parametrize(
    ("shaking", "lying", "up"), [(0.11, 0, "X"), (0.09, 0, ""), (0.2, 1400, "X"), (0.2, 1600, "")]
)
def test_up_is_told_from_motion_that_is_mostly_one_way_up(shaking, lying, up):
    acc = np.array([3.0, 0, 0]) + SWAY * [shaking, 0, 0]
    acc[:lying] = acc[:lying, ::-1]
    acc[: lying // 2] *= -1
    assert up_axis([acc], 50) == up
