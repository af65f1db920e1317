"""What cannot be read for sure is refused, with the cause and the way on."""

import numpy as np
import pytest

import harplug
from harplug import limits

from support import HEADER, columns_in, extracted, motion, recording, refused, rows_of, run, table_text, write

ACC, GYRO = motion(1000)
TIMES = np.arange(1000) / 50
DATES = np.datetime64("2024-03-04T12:00:00.000") + np.arange(1000) * 20


def dated(name="walk.csv", ending=""):
    return columns_in(name, HEADER, [f"{date}{ending}" for date in DATES], ACC, GYRO)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--counts-per-g 0", "positive number"),
        ("--counts-per-dps 131 --gyro-unit deg/s", "contradicts --gyro-unit"),
        ("--axes x,y,y", "once each"),
        ("--zone Mars/Olympus", "unknown zone"),
        ("--from soon", "such as 90s"),
        ("--from 2024-03-04T12:00", "it has no dates"),
        ("--from 1h", "no rows between --from and --to"),
        ("--columns acc", "ROLE=COLUMNS"),
        ("--columns ac=2,3,4", "did you mean 'acc'?"),
        ("--columns acc=2,3", "takes 3 columns, not 2"),
        ("--columns acc=2,3,8", "there is no column '8'"),
        ("--columns acc=2,3,4 --columns gyro=4,5,6", "'acc_z' is used twice"),
        ("--sensor wrist", "no sensor 'wrist'"),
        ("--gyro walk.csv", "the gyroscope's own file"),
        ("--gyro walk.csv walk.csv", "exactly one file"),
    ],
)
def test_flags(flags, cause):
    assert cause in run("extract", recording(), "-o", "out.csv", *flags.split(), status=2).stderr


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"mixed": "most"}, harplug.InputError, "choose from majority"),
        ({"dates": "iso"}, harplug.InputError, "choose from day-first"),
        ({"rates": 50}, TypeError, "did you mean 'rate'"),
        ({"gyro": GYRO}, harplug.InputError, "gyro must be one too"),
        ({"inputs": {"emg": TIMES}}, harplug.InputError, "goes with arrays"),
    ],
)
def test_arguments(options, error, cause):
    with pytest.raises(error, match=cause):
        harplug.extract(recording(), **options)


@pytest.mark.parametrize(
    ("acc", "cause"),
    [
        (ACC - ACC.mean(axis=0), "it has no gravity"),
        (ACC * 4.5, "gravity in no known unit"),
        (ACC * 1000, "give --acc-unit mg"),
        ((ACC * 1024).round(), "--counts-per-g 1024, or --acc-unit mg"),
        ((ACC * 995).round(), "give --acc-unit mg, or --counts-per-g 1024"),
        (ACC * 9806.65, "give --acc-unit mm/s2"),
        (ACC * 32.17, "give --acc-unit ft/s2"),
        ((ACC * 700).round(), "--counts-per-g 70"),
        ((ACC * 64 + 512).round(), "zero is at mid-scale"),
        ((ACC * 75 + 512).round(), "whose zero and scale the values do not show"),
        (45 * np.column_stack([np.cos(TIMES / 3), np.sin(TIMES / 3), 0 * TIMES]), "as a compass does"),
        (5.3 * np.column_stack([np.cos(TIMES / 3), np.sin(TIMES / 3), 0 * TIMES]), "--counts-per-g N"),
    ],
)
def test_acceleration_without_one_g(acc, cause):
    assert cause in refused("inspect", columns_in("walk.csv", HEADER, TIMES, acc, GYRO))


@pytest.mark.parametrize(
    ("header", "gyro", "cause"),
    [
        ("gyro_{}", (GYRO * 7500).round(), "is in counts; give --counts-per-dps"),
        ("gyro_{} (rad/s)", GYRO * 100, "too fast for rad/s; give --gyro-unit deg/s"),
        ("gyro_{}", GYRO * 57_296, "give its unit with --gyro-unit or --counts-per-dps"),
        ("gyro_{} (furlongs)", GYRO, "'furlongs' is no unit of a gyroscope"),
    ],
)
def test_a_gyroscope_in_an_unknown_unit(header, gyro, cause):
    path = columns_in("walk.csv", [*HEADER[:4], *map(header.format, "xyz")], TIMES, ACC, gyro)
    assert cause in refused("inspect", path)


def test_two_files_that_cannot_be_aligned():
    columns_in("a/acc.csv", HEADER[:4], TIMES, ACC)
    columns_in("a/gyro.csv", HEADER[4:], GYRO)
    assert "only acc.csv has times" in refused("inspect", "a", "--rate", 50)
    assert len(extracted("a", "--rate", 50, "--columns", "time=none").starts) == 14
    columns_in("a/gyro.csv", HEADER[4:], GYRO[1:])
    assert "1,000 and 999 rows" in refused("inspect", "a", "--rate", 50, "--columns", "time=none")
    columns_in("a/gyro.csv", ["time", *HEADER[4:]], TIMES % 10, GYRO)
    assert "reset a different number of times" in refused("inspect", "a")
    columns_in("a/gyro.csv", ["time", *HEADER[4:]], TIMES + 100, GYRO)
    assert "do not overlap" in refused("inspect", "a")


def test_sensors_that_share_their_columns():
    rows = np.stack([ACC, ACC[::-1], GYRO], axis=1).reshape(-1, 3)
    names = ["left accelerometer", "right accelerometer", "left gyroscope"] * 1000
    path = columns_in("rows.csv", ["time", "sensor", *"xyz"], TIMES.repeat(3), names, rows)
    assert "choose with --sensor left or --sensor right" in refused("inspect", path)
    assert "did you mean 'left'?" in refused("inspect", path, "--sensor", "lefft")
    wanted = harplug.extract(ACC, GYRO, rate=50).values
    np.testing.assert_array_equal(extracted(path, "--sensor", "left").values, wanted)
    untimed = columns_in("untimed.csv", ["sensor", *"xyz"], names, rows)
    assert "needs a column of times" in refused("inspect", untimed, "--sensor", "left", "--rate", 50)


def test_a_name_that_two_columns_have():
    path = columns_in("walk.csv", ["time", *"abc", *"abc"], TIMES, ACC, GYRO)
    assert "give its number" in refused("inspect", path, "--columns", "acc=a,b,c")


def test_a_folder_with_no_recording():
    write("in/README.txt", "Nothing yet")
    assert "no recording in it, only README.txt" in refused("inspect", "in")


@pytest.mark.parametrize(
    ("stamp", "cause"),
    [
        ("2024-03-04T25:00:00", "line 602: '2024-03-04T25:00:00'"),
        ("2024-03-04T12:00:12Z", "only some have a"),
    ],
)
def test_a_time_that_is_unlike_the_others(stamp, cause):
    stamps = [*map(str, DATES[:600]), stamp, *map(str, DATES[601:])]
    assert cause in refused("inspect", columns_in("walk.csv", HEADER, stamps, ACC, GYRO))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("--zone file", "states no zone"), ("--from 2024-03-04T12:00Z", "its clock has no zone")],
)
def test_a_zone_that_is_not_known(flags, cause):
    assert cause in refused("inspect", dated(), *flags.split())


@pytest.mark.parametrize(
    ("zone", "text", "cause"),
    [
        (None, "start,end,label\n5,5,a", "line 2: '5' in column 'end' does not come after the start"),
        (None, "start,stop\n1,5", "needs the columns start, end"),
        (None, "recording,start,end,label\nrun,1,5,a", "it labels run, but the recordings are walk"),
        (None, "start,end,label\n2024-03-04T12:00:01,2024-03-04T12:00:09,a", "it has no dates"),
        ("Z", "start,end,label\n2024-03-04T12:00:01,2024-03-04T12:00:09,a", "have a time zone, unlike"),
        ("", "start,end,label\n2024-03-04T12:00:01Z,2024-03-04T12:00:09Z,a", "have no time zone, unlike"),
        ("", "start,end,label\n04/03/2024 12:00:01,04/03/2024 12:00:09,a", "--dates day-first"),
    ],
)
def test_labels_that_do_not_fit(zone, text, cause):
    path = recording() if zone is None else dated(ending=zone)
    assert cause in refused("inspect", path, "--labels", write("labels.csv", f"{text}\n"))


@pytest.mark.parametrize(("most", "is_refused"), [(4, False), (3, True)])
@pytest.mark.parametrize(("column", "cause"), [("time", "gaps, clock resets"), ("label", "different values")])
def test_the_limit_on_breaks_and_labels(monkeypatch, column, cause, most, is_refused):
    monkeypatch.setattr(limits, "STRETCHES", most)
    quarters = np.arange(1000) // 250
    times, labels = (TIMES + quarters, 0 * quarters) if column == "time" else (TIMES, quarters)
    (account,) = harplug.inspect(columns_in("walk.csv", [*HEADER, "label"], times, ACC, GYRO, labels))
    assert (cause in account["failure"]) == is_refused


def test_nothing_is_written_if_no_window_is_left():
    rows = [[*row, at // 100] for at, row in enumerate(rows_of())]
    path = write("walk.csv", table_text(rows, [*HEADER, "label"]))
    assert "no window is left" in refused("extract", path, "--mixed", "drop", "-o", "out.csv")
