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


def main(hapt: str, published: str | None = None) -> None:
    reference = None
    if published:
        reference = LinearSVC(C=1).fit(*load(Path(published), "train"))
        print(f"published files: {reference.score(*load(Path(published), 'test')):.1%}")
    for spec in ("uci-har", "as-documented"):
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "harplug", "reproduce", hapt, "--spec", spec, "-o", folder]
            subprocess.run(command, check=True)
            train, test = load(Path(folder), "train"), load(Path(folder), "test")
        crossed = f"; {reference.score(*test):.1%} if trained on the published files" if reference else ""
        print(f"{spec}: {LinearSVC(C=1).fit(*train).score(*test):.1%}{crossed}")


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
