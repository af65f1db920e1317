"""Styles, selections, `validate`, `rename` and `explain`."""

import contextlib
import gzip
import json
import re

import pyarrow.parquet
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harplug
from harplug.naming.roles import role_of

from support import SNAKE, files_in, recording, refused, run, write

ORIGINAL = harplug.names()
NUMBERED = [f"{number} {name}" for number, name in enumerate(ORIGINAL, 1)]
UNIQUE_STYLES = ["snake", "descriptive", "plain", "instrument"]


def findings(lines, **options):
    verdict = harplug.validate(write("list.txt", "\n".join(lines)), **options)
    return [(finding.kind, finding.line) for finding in verdict.findings]


def test_each_styles_first_name():
    assert [harplug.names(style=style)[0] for style in (*UNIQUE_STYLES, "hapt")] == [
        "t_body_acc_mean_x",
        "timeBodyAccelerationMean-X",
        "tBodyAcc-mean-X",
        "timeBodyAccelerometer-mean()-X",
        "tBodyAcc-Mean-1",
    ]
    assert all(re.fullmatch("[a-z][a-z0-9_]{,62}", name) for name in SNAKE)


@pytest.mark.parametrize("style", UNIQUE_STYLES)
def test_names_are_unique_and_parse_back(style):
    names = harplug.names(style=style)
    assert len(set(names)) == 561
    assert harplug.validate(names[::-1], subset=True).numbers == tuple(range(561, 0, -1))
    assert harplug.validate(names, strict=True, style=style).style == style


def test_a_spec_can_add_a_style():
    spec = write(
        "s.yaml", 'extends: uci-har\nstyles: {short: {pattern: "F{number}"}, bad: {pattern: "{signal}"}}'
    )
    assert harplug.names(spec, style="short")[-1] == "F561"
    with pytest.raises(harplug.SpecError, match="calls both feature 1 and feature 2"):
        harplug.names(spec, style="bad")


def test_selections():
    sizes = {"mean-std": 66, "mean-std-freq": 79, "mean-std-angle": 86, "acc-only": 348, "tBodyAcc-*": 40}
    assert {term: len(harplug.names(select=term)) for term in sizes} == sizes
    write("mine.txt", "t_body_acc_std_x\ntimeBodyAccelerationMean-Y\n")
    assert run("list", "--select", "angle(X,gravityMean)", "--select", "mine.txt").stdout.split() == [
        ORIGINAL[i] for i in (1, 3, 558)
    ]
    assert "did you mean 'mean-std'?" in refused("list", "--select", "mean_sd")
    assert "'tBodyAcc-igr()-X' (line 2)" in refused(
        "list", "--select", write("bad.txt", f"{SNAKE[0]}\ntBodyAcc-igr()-X")
    )


def suffixed(names, mark):
    return [
        name + (f"{mark}{seen}" if (seen := names[:at].count(name)) else "") for at, name in enumerate(names)
    ]


RESPELLINGS = {
    "upper": [name.upper() for name in ORIGINAL],
    "make.names": suffixed([re.sub(r"\W", ".", name) for name in ORIGINAL], "."),
    "pandas": suffixed(ORIGINAL, "."),
    "underscore suffix": suffixed(ORIGINAL, "_"),
    "polars": suffixed(ORIGINAL, "_duplicated_"),
    "1to8": [re.sub(r"(?<=\d),", "to", name) for name in ORIGINAL],
    "no punctuation": [re.sub(r"\W", "", name) for name in ORIGINAL],
    "mended": [name.replace("BodyBody", "Body") for name in ORIGINAL],
    "spelled out": [
        re.sub("^f", "Frequency", re.sub("^t", "Time", name))
        .replace("Gyro", "Gyroscope")
        .replace("std", "StandardDeviation")
        for name in ORIGINAL
    ],
    "hapt": harplug.names(style="hapt"),
}


@pytest.mark.parametrize("names", RESPELLINGS.values(), ids=RESPELLINGS)
def test_respellings_are_valid_but_not_strictly(names):
    assert harplug.validate(names).numbers == tuple(range(1, 562))
    assert findings(names) == []
    assert {kind for kind, _ in findings(names, strict=True)} == {"misspelled"}


def test_one_slip_is_one_finding():
    assert findings(ORIGINAL[:9] + ORIGINAL[10:]) == [("missing", 9)]
    assert findings(NUMBERED[:309] + NUMBERED[310:]) == [("missing", 309)]
    assert findings(ORIGINAL[:309] + ORIGINAL[310:]) == [("missing", 309)]
    assert findings(f"{n} {name}" for n, name in enumerate(ORIGINAL[:9] + ORIGINAL[10:], 1)) == [
        ("missing", 9)
    ]
    assert findings([*ORIGINAL[:20], ORIGINAL[3], *ORIGINAL[20:]]) == [("repeated", 21)]
    assert findings([*ORIGINAL[1:100], ORIGINAL[0], *ORIGINAL[100:]]) == [("out-of-order", 100)]
    assert findings([*NUMBERED[:6], f"70 {ORIGINAL[6]}", *NUMBERED[7:]]) == [("misnumbered", 7)]
    assert findings([ORIGINAL[0], "fBodyAcc-bandsEnergy()-1,8"], subset=True) == [("ambiguous", 2)]


@pytest.mark.parametrize(
    "name",
    [
        "tBodyAcc-igr()-X",
        "tBodyAcc-mean()-W",
        "tBodyAcc-arCoeff()-X,5",
        "fBodyAcc-bandsEnergy()-25,4",
        "tBodyAcc-mean()",
        "tBodyAcc-meanFreq()-X",
    ],
)
def test_a_near_miss_is_no_match(name):
    (finding,) = harplug.validate([name], subset=True).findings
    assert (finding.kind, len(finding.expected)) == ("unknown", 1)


FORMS = {
    "numbered csv": lambda: (
        "number,name\n" + "".join(f'{n},"{name}"\n' for n, name in enumerate(ORIGINAL, 1))
    ),
    "header": lambda: ",".join(["subject", *(f'"{name}"' for name in ORIGINAL), "Activity"]) + "\n1,2\n",
    "unquoted header": lambda: ",".join(ORIGINAL) + "\n",
    "tabs": lambda: "\t".join(SNAKE) + "\r\n",
    "old mac": lambda: "\r".join(NUMBERED),
    "long": lambda: (
        "subject;variable;value\n" + "".join(f"{s};{name};0,5\n" for s in (1, 2) for name in SNAKE)
    ),
    "titled table": lambda: (
        "# Ours,,\nMay,,\nno,name,kept\n" + "".join(f"{n},{name},yes\n" for n, name in enumerate(SNAKE, 1))
    ),
    "codebook": lambda: (
        "# Book\n\nSome words.\n\n1. Read it\n\n"
        + "".join(f"{n}. `{name}`\n" for n, name in enumerate(ORIGINAL, 1))
    ),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", FORMS)
def test_lists_are_read_and_renamed_in_any_form(form, encoding):
    assert "561 of 561" in run("validate", write("names", FORMS[form]().encode(encoding))).stdout
    run("rename", "names", "-o", "renamed", "--style", "descriptive")
    run("validate", "renamed", "--strict", "--style", "descriptive")


def test_only_the_header_of_a_wide_table_is_read():
    zipped = gzip.compress((",".join(SNAKE) + "\n" + ("0.5," * 560 + "0.5\n") * 2000).encode())
    assert harplug.validate(write("cut.csv.gz", zipped[:-40])).valid


def test_a_table_with_no_known_name_is_judged_by_its_header():
    rows = "0.5,0.25,-1\n" * 100
    assert findings(["V1,V2,V3", rows], subset=True) == [("no-names", 0)]
    assert "no names in it" in refused("validate", write("bare.csv", rows))


def test_json_is_for_scripts():
    write("list.txt", "\n".join(NUMBERED).replace("tBodyAcc-iqr()-X", "tBodyAcc-igr()-X"))
    verdict = json.loads(run("validate", "list.txt", "--json", status=1).stdout)
    assert verdict["valid"] is False
    assert [(f["kind"], f["line"], f["expected"]) for f in verdict["findings"]] == [
        ("unknown", 20, ["tBodyAcc-iqr()-X"])
    ]


def test_rename_leaves_every_other_byte_alone(tmp_path):
    rest = b';caf\xe9\r\n1; 0,50 ;"x";\n\n2;1e-3;;tBodyAcc-mean()-X'
    run("rename", write("in.csv", b'id;"tBodyAcc.std...Y";tBodyAccMag-sma()' + rest), "-o", "out.csv")
    assert (tmp_path / "out.csv").read_bytes() == b'id;"t_body_acc_std_y";t_body_acc_mag_sma' + rest


def test_rename_refuses_unknown_names_and_its_own_input():
    write("in.txt", "tBodyAcc-mean()-X\ntBodyAcc-igr()-X\n")
    assert "'tBodyAcc-igr()-X' (line 2)" in refused("rename", "in.txt", "-o", "out.txt")
    assert "this is an input" in refused("rename", "in.txt", "-o", "in.txt")
    assert files_in() == ["in.txt"]


def test_parquet_is_validated_and_renamed():
    run("extract", recording(), "-o", "in.parquet")
    run("rename", "in.parquet", "-o", "out.parquet", "--style", "plain")
    run("validate", "out.parquet", "--strict", "--style", "plain")
    assert (
        pyarrow.parquet.read_table("out.parquet").columns == pyarrow.parquet.read_table("in.parquet").columns
    )


def test_explain_takes_any_spelling():
    entries = {
        run("explain", name).stdout
        for name in (214, "tGravityAccMag-mean()", "TIME_gravity.acc.magnitude.mean")
    }
    assert len(entries) == 1
    assert "An exact copy of feature 201" in entries.pop()
    assert run("explain", "fBodyAcc-bandsEnergy()-1,8").stdout.count("formula") == 3
    assert "did you mean 'tBodyAcc-iqr()-X'?" in refused("explain", "tBodyAcc-igr()-X")
    assert "from 1 to 561" in refused("explain", 562)


PIECES = st.sampled_from(
    [
        *ORIGINAL[::40],
        *SNAKE[300:305],
        "\n",
        "\n",
        "\r",
        ",",
        ";",
        "\t",
        " ",
        '"',
        "|",
        "1",
        "12 ",
        "- ",
        "#",
        "é",
        "subject",
        "0.5",
        "²",
    ]
)


@pytest.mark.may_warn("names-left")
@given(st.lists(PIECES, max_size=40).map("".join).map(str.encode) | st.binary(max_size=60))
def test_any_list_gives_a_verdict_or_the_projects_error(data):
    path = write("any.txt", data)
    with contextlib.suppress(harplug.HarplugError):
        assert not harplug.validate(path).valid
        assert harplug.rename(path, path.with_name("out.txt"))


def test_a_labels_heading_is_set_aside_but_a_misspelt_name_is_not():
    verdict = harplug.validate(["activity", "tbodyaccmaenx", "tBodyAcc-mean()-Y"], subset=True)
    assert (verdict.set_aside, [finding.kind for finding in verdict.findings]) == (("activity",), ["unknown"])


def test_a_heading_tells_a_labels_role():
    headings = ["Subject ID", "activity_name", "site", "what the subject said then"]
    assert list(map(role_of, headings)) == ["subject", "activity", None, None]


def test_numbers_may_be_listed_in_one_term():
    assert harplug.names(select="1,4,121") == harplug.names(select=[1, 4, 121])


@pytest.mark.parametrize(
    ("name", "number"),
    [
        ("TimeDomain.BodyAngularSpeed.StdDev.X", 124),
        ("fourier_transformed_magnitude_of_linear_body_acceleration_mean", 503),
        ("time_linear_acceleration_due_to_gravity_mean_on_the_y_axis", 42),
        ("fastfourierbodygyrationjerkingmagnitudestandev", 543),
        ("TimeOfBodyAccWithJerkSignalsMeanZ", 83),
        ("time: Body Accelerometer mean on the X-axis", 1),
    ],
)
def test_a_name_may_be_spelled_out_at_length(name, number):
    assert harplug.validate([name], subset=True).numbers == (number,)
