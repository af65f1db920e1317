"""From the raw recordings to a linear SVM's accuracy on the published test subjects, for both built-in specs.

python examples/svm.py HAPT [UCI_HAR]

With the published data set as well, it also scores the published values, and a model trained on those and
tested on each spec's. It needs the sklearn extra.
"""

import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
from sklearn.svm import LinearSVC

Split = tuple[np.ndarray, np.ndarray]


def load(data_set: Path, split: str) -> Split:
    """From a folder or a zip in the published layout."""

    def read(name: str) -> np.ndarray:
        if data_set.is_dir():
            return np.loadtxt(next(data_set.rglob(name)))
        with zipfile.ZipFile(data_set) as archive:
            return np.loadtxt(archive.open(next(m for m in archive.namelist() if m.endswith(f"/{name}"))))

    return read(f"X_{split}.txt"), read(f"y_{split}.txt")


def score(model: LinearSVC, test: Split) -> str:
    right = int((model.predict(test[0]) == test[1]).sum())
    return f"{right / len(test[1]):.1%} ({right})"


def main(hapt: str, published: str | None = None) -> None:
    data_sets = (
        {"published": (load(Path(published), "train"), load(Path(published), "test"))} if published else {}
    )
    for spec in ("uci-har", "as-documented"):
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "harplug", "reproduce", hapt, "--spec", spec, "-o", folder]
            subprocess.run(command, check=True)
            data_sets[spec] = load(Path(folder), "train"), load(Path(folder), "test")

    reference = LinearSVC(C=1).fit(*data_sets["published"][0]) if published else None
    print(f"{'features':15}{'LinearSVC(C=1)':16}{'tol=1e-8':16}{'trained on published' if reference else ''}")
    for name, (train, test) in data_sets.items():
        # At its default tolerance the solver stops early, where the eighth digit can still tip a window.
        models = [LinearSVC(C=1).fit(*train), LinearSVC(C=1, tol=1e-8).fit(*train), reference]
        print(f"{name:15}" + "".join(f"{score(model, test):16}" for model in models if model).rstrip())


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
