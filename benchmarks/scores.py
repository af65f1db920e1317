"""Scores the registry's sets on HAPT and on two other studies, for docs/sets.md. It needs HARPLUG_DATA."""

import csv
import os
import warnings
from pathlib import Path

import harplug

DATA, SCORES = Path(os.environ["HARPLUG_DATA"]), Path(__file__).parents[1] / "docs/scores.csv"
CLASSES = {name: [name] for name in ("WALKING", "WALKING_UPSTAIRS", "WALKING_DOWNSTAIRS")}
CLASSES["STILL"] = ["SITTING", "STANDING", "LAYING"]
STUDIES = {
    "hapt": {},
    "hip": {"test": DATA / "transfer/usc-had.csv.gz"},
    "pocket": {"test": DATA / "transfer/motionsense.csv.gz", "test_axes": "-y,x,z"},
}

warnings.simplefilter("ignore", harplug.HarplugWarning)
with SCORES.open("w", newline="") as file:
    rows = csv.writer(file, lineterminator="\n")
    rows.writerow(["spec", "study", "accuracy", "low", "high", "milliseconds"])
    for entry in harplug.specs():
        if "acc" not in harplug.load_spec(entry.name).inputs:
            continue  # these studies have one accelerometer
        # Their own epochs are longer than most of the labelled spans.
        timing = {"window": "3s", "step": "1s"} if entry.window > 3 else {}
        for study, options in STUDIES.items():
            options = options | timing | {"classes": CLASSES, "model": "logistic"}
            (score,) = harplug.compare(DATA / "data/hapt.zip", [entry.name], **options).scores
            shares = [round(share, 4) for share in (score.accuracy, *score.interval)]
            rows.writerow([entry.name, study, *shares, f"{1000 * score.seconds:.1f}"])
