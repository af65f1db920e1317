"""From a scikit-learn model to the same predictions in C.

    python examples/device/linear_model.py DIR

It trains on made-up motion so that it runs anywhere. Put your own labelled recording in its place.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import harplug

folder = Path(sys.argv[1])
recording = folder / "motion.csv"
subprocess.run([sys.executable, "-m", "harplug", "synthesize", "-o", recording], check=True)

table = harplug.extract(recording, select="mean-std")
model = make_pipeline(StandardScaler(), LogisticRegression()).fit(table.values, table.labels["activity"])
harplug.export_c(folder, like=table)

# Standardising is linear too, so it folds into the weights.
scaler, linear = model[0], model[1]
weights = linear.coef_ / scaler.scale_
biases = linear.intercept_ - weights @ scaler.mean_
if len(weights) == 1:  # for two classes, scikit-learn keeps only the second one's lead
    weights, biases = np.vstack([0 * weights, weights]), np.append(0, biases)
rows = ",\n".join(
    "{" + ", ".join(map(repr, row)) + "}" for row in np.column_stack([biases, weights]).tolist()
)
(folder / "model.h").write_text(f"static const har_real model[][1 + HAR_FEATURES] = {{\n{rows}\n}};\n")

main = Path(__file__).with_name("predict.c").resolve()
subprocess.run(
    ["cc", "-std=c99", "-O2", "-Wall", "-I.", main, "har.c", "-lm", "-o", "predict"], cwd=folder, check=True
)
samples = np.loadtxt(recording, delimiter=",", skiprows=2, usecols=range(1, 7))
printed = subprocess.run(
    [(folder / "predict").resolve()], input=samples.tobytes(), capture_output=True, check=True
)

in_c, in_python = linear.classes_[list(map(int, printed.stdout.split()))], model.predict(table.values)
if list(in_c) != list(in_python):
    sys.exit("the predictions differ")
print(f"C and Python predict the same in all {len(in_c)} windows")
