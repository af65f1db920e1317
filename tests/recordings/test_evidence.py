"""An offer rests on evidence, gathers every channel, and leads to the right table."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import harplug

from support import (
    HEADER,
    columns_in,
    expected,
    extracted,
    motion,
    recording,
    refused,
    run,
    table_text,
    warns,
    write,
)


@pytest.fixture
def files(shared):
    return shared / "faults/recordings"


@pytest.mark.parametrize(
    ("name", "offer"),
    [
        ("resting-counts.txt", "--columns acc=2,3,4 --columns gyro=5,6,7 --counts-per-g 16384"),
        ("position-first.txt", "acc=4,5,6"),
        ("unsigned-6bit.txt", "--counts-at-zero 31.5 --counts-per-g 21"),
        ("unsigned-8bit.csv", "--counts-at-zero 128 --counts-per-g 64"),
        ("counts-1024.txt", "--counts-per-g 1024"),
        ("headless-pair", "acc=3,4,5 --columns gyro=3,4,5"),
        ("prefixed.csv", "--sensor unit1 or --sensor unit2"),
        ("coded-rows.csv", "--sensor 1"),
    ],
)
def test_what_is_offered(files, name, offer):
    assert offer in refused("extract", files / name, "-o", "out.csv")


@pytest.mark.parametrize("name", ["pulse-ppg.csv", "band-magn.csv"])
def test_another_sensor_gets_no_offer(files, name):
    assert "what behaves like" not in refused("extract", files / name, "-o", "out.csv")


@pytest.mark.parametrize(
    "arguments",
    [
        "file-per-axis",
        "side-sums.csv",
        "folder-with-notes",
        "x-seconds.csv",
        "prefixed.csv --sensor unit1",
        "headless-pair --columns time=2 --columns acc=3,4,5 --columns gyro=3,4,5",
    ],
)
def test_every_layout_of_one_walk_gives_the_same_561(files, arguments):
    name, *flags = shlex.split(arguments)
    expected = pd.read_csv(files / "x-seconds.csv").to_numpy()
    table = harplug.extract(expected[:, 1:4], np.radians(expected[:, 4:]), rate=50)
    found = extracted(files / name, *flags)
    for feature in ("t_gravity_acc_mean_z", "t_body_gyro_std_y"):
        assert_allclose(found[feature], table[feature], atol=1e-4)


def test_rows_marked_by_codes_and_trials_in_a_struct(files):
    assert extracted(files / "coded-rows.csv", "--sensor", "1").values.shape == (14, 561)
    trials = harplug.extract(files / "trials.mat").recordings
    assert [trials.count(name) for name in dict.fromkeys(trials)] == [14, 11]
    assert "scale is likely wrong" in extracted(files / "gyro-tenfold.csv").notes["gyroscope"]


@pytest.mark.parametrize(("zero", "counts"), [(512, 128), (2048, 256), (32768, 4096)])
def test_a_zero_at_mid_scale_is_offered_and_taken_off(zero, counts):
    acc, _ = motion(1000)
    write("raw.txt", table_text(np.rint(acc * counts + zero).astype(int).tolist(), ["x", "y", "z"]))
    flags = ["--rate", "50", "--select", "41,42,43"]
    offer = re.search(r"give (.*)", refused("extract", "raw.txt", *flags, "-o", "out.csv"))[1]
    assert offer == f"--counts-at-zero {zero} --counts-per-g {counts}"
    expected = harplug.extract(acc, rate=50, select=[41, 42, 43]).values
    assert_allclose(extracted("raw.txt", *flags, *offer.split()).values, expected, atol=0.005)


@pytest.mark.parametrize(("zero", "counts"), [(338, 67), (2048, 814), (2250, 814)])
def test_turning_shows_a_converters_zero_wherever_it_is(zero, counts):
    turn = np.linspace(0, 5, 3000)[:, None] * [0.3, 0.8, 0.5]
    acc = Rotation.from_rotvec(turn).apply(np.random.default_rng(0).normal([0, 0, 1], 0.15, (3000, 3)))
    write("raw.txt", table_text(np.rint(acc * counts + zero).astype(int).tolist(), ["ax", "ay", "az"]))
    message = refused("inspect", "raw.txt", "--rate", "50", "--select", "41")
    offered = re.search(r"--counts-at-zero (\S+) --counts-per-g (\S+)", message).groups()
    assert_allclose(np.array(offered, float), [zero, counts], atol=counts / 50)
    assert ("mid-scale" in message) == (zero == 2048)


@pytest.mark.parametrize("pose", [(338, 338, 405), (512, 512, 614), (2045, 2071, 1219)])
@pytest.mark.parametrize("header", [["ax", "ay", "az"], ["p", "q", "r"]])
def test_the_size_of_a_converters_zero_is_not_offered_as_gravity(pose, header):
    values = np.rint(np.random.default_rng(0).normal(pose, 2, (500, 3))).astype(int)
    write("raw.txt", table_text(values.tolist(), header))
    message = refused("inspect", "raw.txt", "--rate", "50", "--select", "41")
    assert not re.search(r"--counts-per-g \d|--acc-unit mg", message)


def test_columns_with_unlike_headings_are_not_offered():
    values = np.random.default_rng(0).normal([0.78, 0.06, 0.5], 0.02, (200, 3)).tolist()
    write("steps.csv", table_text(values, ["stance", "stance_asymmetry", "swing"]))
    assert "not named as three axes" in refused("inspect", "steps.csv")
    write("axes.csv", table_text(values, ["vertical", "lateral", "frontal"]))
    assert "acc=vertical,lateral,frontal" in refused("inspect", "axes.csv")


@pytest.mark.parametrize("size", [219, 800, 2400, 45_000])
def test_a_steady_bias_of_any_size_is_no_accelerometer(size):
    values = np.rint(np.random.default_rng(0).normal(size * np.array([0.6, -0.8, 0.0]), size / 100, (500, 3)))
    write("bias.csv", table_text(values.tolist(), ["p", "q", "r"]))
    assert "--counts-per-g" not in refused("extract", "bias.csv", "--rate", "50", "-o", "out.csv")


def test_files_of_axes_whose_times_differ_are_refused():
    frame = pd.read_csv(recording())
    for axis in "xyz":
        own = frame[["time", f"acc_{axis}"]].assign(time=frame.time + 0.01 * (axis == "z"))
        write(f"run/walk_acc_{axis}.csv", own.to_csv(index=False))
    assert "its rows are not those of" in refused("extract", "run", "--select", "acc-only", "-o", "out.csv")


def test_vigorous_movement_is_not_said_to_lack_gravity():
    turn = 2 * np.pi * 0.25 * np.arange(1500) / 50
    acc = (
        1.05
        * np.column_stack([np.cos(turn), np.sin(turn), 0.1 * np.sin(9 * turn)])
        * (1 + 0.3 * np.sin(11 * turn))[:, None]
    )
    write("swing.csv", table_text(acc.tolist(), ["acc_x", "acc_y", "acc_z"]))
    flags = ["swing.csv", "--rate", "50", "--select", "acc-only"]
    said = refused("extract", *flags, "-o", "out.csv")
    assert "no gravity" not in said and "--no-gravity-check" in said
    assert len(extracted(*flags, "--no-gravity-check").starts) == 22


@pytest.mark.parametrize("spec", ["ggir-epochs", "mims", "actigraph-counts"])
def test_every_set_warns_of_a_rate_that_is_too_low(spec):
    acc = np.random.default_rng(0).normal([0, 0, 1], 0.05, (300, 3))
    write("slow.csv", table_text(acc.tolist(), ["acc_x", "acc_y", "acc_z"]))
    with warns("slow"):
        harplug.extract("slow.csv", rate=1, spec=spec)
    with warns("slow"):
        harplug.extract(acc, rate=1, spec=spec)


def test_a_line_of_labels_that_is_no_interval_is_named():
    write("labels.csv", "start,end,activity\n0,5,walk\n#REF!,8,sit\n8,12,lie\n")
    assert "line 3" in refused("extract", recording(), "--labels", "labels.csv", "-o", "out.csv")


@pytest.mark.parametrize(
    "times", ["4 Mar 2024 10:00:00,4 Mar 2024 10:01:00", "2024-03-04 10:00,2024-03-04 10:01"]
)
def test_labels_are_dated_as_recordings_are(times):
    frame = pd.read_csv(recording())
    frame["time"] = pd.Timestamp("2024-03-04 10:00:10") + pd.to_timedelta(frame.time, unit="s")
    labels = write("labels.csv", f"start,end,activity\n{times},walk\n")
    assert set(harplug.extract(frame, labels=labels).labels["activity"]) == {"walk"}


@pytest.mark.parametrize(
    "text", ["start;end;activity\n0;20,5;walk\n", "start\tend\tactivity\n0\t20\twalk\n", "0,20,walk\n"]
)
def test_labels_are_read_in_any_dialect(text):
    table = harplug.extract(recording(), labels=write("labels.csv", text))
    assert {"walk"} in [set(texts) for texts in table.labels.values()]


def test_a_unit_may_be_written_with_per():
    acc, gyro = motion()
    header = ["time", *(f"Accel{axis}_g" for axis in "XYZ"), *(f"Gyro{axis}_deg_per_s" for axis in "XYZ")]
    columns_in("per.csv", header, np.arange(640) / 50, acc, np.degrees(gyro))
    assert_allclose(harplug.extract("per.csv").values, expected(), rtol=1e-6, atol=1e-9)


def test_one_axis_beside_two_angles_gets_no_offer():
    acc, _ = motion()
    columns_in("tilt.csv", ["time", "Z_acc", "Roll", "Pitch"], np.arange(640) / 50, acc)
    assert "what behaves like" not in refused("extract", "tilt.csv", "-o", "out.csv")


def test_a_sensor_that_is_swung_hard_is_not_said_to_lack_gravity():
    acc, gyro = motion()
    acc[:, 0] += 1.3 + np.sin(np.arange(640) / 15)
    columns_in("swung.csv", HEADER, np.arange(640) / 50, acc, gyro)
    assert refused("extract", "swung.csv", "-o", "out.csv").rstrip().endswith("give --acc-unit g")


@pytest.mark.parametrize("agrees", [True, False])
def test_a_gyroscope_that_agrees_vouches_for_counts_of_an_odd_scale(agrees):
    seconds = np.arange(1500) / 50
    angle, speed = 0.2 * np.sin(2 * seconds), 0.4 * np.cos(2 * seconds)
    noise = np.random.default_rng(0).normal(0, 1, (1500, 6))
    acc = (
        np.column_stack([0 * angle, np.sin(angle), np.cos(angle)])
        * (1 + 0.05 * np.sin(11 * seconds))[:, None]
    )
    gyro = np.column_stack([speed * agrees, 0 * speed, 0 * speed])
    values = np.hstack([3000 * acc, 1000 * gyro]) + 4 * noise
    columns_in("odd.txt", None, values.round().astype(int), np.ones(1500))
    offer = "--columns acc=1,2,3 --columns gyro=4,5,6 --counts-per-g 3000"
    assert (offer in refused("extract", "odd.txt", "-o", "out.csv")) == agrees


@pytest.mark.parametrize("activity", ["roll", "pitch"])
def test_a_files_name_may_hold_a_word_that_also_names_an_angle(activity):
    for kind, values in zip(("acc", "gyro"), motion(), strict=True):
        columns_in(f"{activity}_{kind}.csv", ["time", "x", "y", "z"], np.arange(640) / 50, values)
    assert_allclose(harplug.extract(".").values, expected(), rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("header", [["q_x", "q_y", "q_z", "q_w"], ["w", "i", "j", "k"]])
def test_three_columns_of_a_quaternion_are_not_offered(header):
    acc, _ = motion()
    turn = np.column_stack([acc * [0.2, 1, 1] + [0.7, 0, 0], np.zeros(640)])
    turn[:, :3] *= 0.99 / np.linalg.norm(turn, axis=1).max()
    turn[:, 3] = np.sqrt(1 - (turn**2).sum(axis=1))
    if header[0] == "w":
        turn = np.roll(turn, 1, axis=1)
    said = refused("extract", columns_in("turn.csv", header, turn.round(4)), "--rate", "50", "-o", "a.csv")
    assert "no three neighbouring columns" in said


def test_trials_are_found_at_any_depth_beside_other_structs():
    from scipy.io import savemat

    def trial(samples):
        acc, gyro = motion(samples)
        back = {"Acc": acc, "Gyr": gyro, "Timestamp": np.arange(samples) / 50}
        return {"Back": back, "Reference": {"Stride": np.ones(7)}}

    savemat("lab.mat", {"data": {"TimeMeasure1": {"One": trial(640), "Two": trial(320)}}})
    with pytest.warns(harplug.HarplugWarning, match="Reference.Stride"):
        table = harplug.extract("lab.mat", gyro_unit="rad/s")
    assert [table.recordings.count(name) for name in dict.fromkeys(table.recordings)] == [9, 4]


def test_a_measurement_is_no_clock_although_its_name_says_time():
    acc, gyro = motion()
    header = [f"TimeMeasure1.{name}" for name in [*HEADER[1:], "Stamp"]]
    path = columns_in("a.csv", header, acc, gyro, np.arange(640)[:, None] / 50)
    assert_allclose(harplug.extract(path, gyro_unit="rad/s").values, expected(), atol=1e-6)


def test_a_time_may_be_named_in_brackets():
    acc, gyro = motion()
    path = columns_in("a.csv", ["%int(ChipTimeUS)", *HEADER[1:]], np.arange(640)[:, None] * 20_000, acc, gyro)
    assert_allclose(harplug.extract(path, gyro_unit="rad/s").values, expected(), atol=1e-6)


def test_a_foot_that_is_swung_hard_gets_an_offer_in_either_unit():
    acc, gyro = motion()
    swung = acc * (1.9 + np.sin(np.arange(640) / 2))[:, None]
    for unit, size in (("g", 1), ("m/s2", 9.81)):
        path = columns_in("foot.csv", HEADER[1:], swung * size, gyro)
        assert f"give --acc-unit {unit}" in refused("extract", path, "--rate", "50", "-o", "a.csv")


def test_a_file_that_is_named_for_an_orientation_is_no_recording():
    recording("walk/imu.csv")
    write("walk/EulerAngles.csv", "Packet,Roll,Pitch,Yaw\n1,0.1,0.2,0.3\n2,0.1,0.2,0.4\n")
    assert "1 file: EulerAngles.csv" in run("inspect", "walk").output


def _not_an_accelerometer():
    acc, _ = motion()
    noise = np.random.default_rng(0).normal(size=(640, 3))
    count, switch = np.arange(640), np.ones(640, int)
    return {
        "a counter beside a converter": (None, [count, 0 * switch, (32_768 + 50 * noise[:, 0]).astype(int)]),
        "switches": (None, [switch, switch, 0 * switch]),
        "far from 1 g": (["a", "b", "c"], [acc * 1.3]),
        "one series": (["a", "b", "c"], [0.577 + 0.1 * acc[:, 1:2] + 0.0005 * noise]),
        "one of many": (None, [acc * size for size in (1, 1.36, 1.38, 1.4, 1.42, 1.44, 1.46, 1.48)]),
        "other quantities": (["stride_length", "step_length", "gait_speed"], [acc]),
    }


@pytest.mark.parametrize("case", _not_an_accelerometer())
def test_steady_columns_need_more_than_their_size(case):
    header, columns = _not_an_accelerometer()[case]
    path = columns_in("a.csv", header, *columns)
    said = refused("extract", path, "--rate", "50", "--select", "acc-only", "-o", "b.csv")
    assert "no three neighbouring columns" in said


def test_a_column_that_rises_is_offered_as_the_time():
    acc, gyro = motion(500)
    path = columns_in("gps.csv", ["GPST", *HEADER[1:]], 390884.272 + np.arange(500) / 50, acc, gyro)
    assert "give --columns time=GPST" in refused("inspect", path)
    assert "time=" not in refused("inspect", path, "--columns", "time=none")


def test_a_slow_recording_is_not_said_to_be_calm():
    acc = np.random.default_rng(0).normal([0, 0, 1], 0.3, (300, 3))
    path = columns_in("slow.csv", HEADER[:4], np.arange(300) / 2, acc)
    assert "axes" not in extracted(path, "--select", "41", "--time-unit", "s").notes


def test_acceleration_without_gravity_is_not_offered_as_vigorous_movement():
    acc = np.random.default_rng(0).normal(0, 3.3, (1500, 3))  # its half seconds average to about 1
    write("noise.csv", table_text(acc.tolist(), ["acc_x", "acc_y", "acc_z"]))
    said = refused("extract", "noise.csv", "--rate", "50", "--select", "acc-only", "-o", "out.csv")
    assert re.search(r"is (0\.9|1\.0)\d+: it has no gravity", said) and "--no-gravity-check" not in said


def test_times_may_have_no_leading_zeros():
    frame = pd.read_csv(recording())
    clock = pd.Timestamp("2024-03-04 09:59:55") + pd.to_timedelta((frame.time * 1000).round(), "ms")
    times = [f"{at.hour}:{at.minute}:{at.second}:{at.microsecond // 1000}" for at in clock]
    write("unpadded.csv", frame.assign(time=times).to_csv(index=False))
    assert_allclose(extracted("unpadded.csv").values, extracted(recording()).values)
