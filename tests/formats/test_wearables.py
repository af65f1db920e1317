"""The decoders of wearables' raw files."""

import actfast
import numpy as np
import pytest
from numpy.testing import assert_allclose

from harplug.formats.wearables import pieces

import wearable_files
from support import write
from wearable_files import ACC, FILES, RATES, decoded


@pytest.mark.parametrize("piece", [1 << 20, 2048])
@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_its_samples_at_even_times_wherever_it_is_cut(name, piece, monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_BYTES", piece)
    times, values = decoded(write(name, FILES[name]))
    assert_allclose(values[:, :3], ACC, atol=0.002)
    assert_allclose(
        (times - wearable_files.START * 10**9) / 1e9, np.arange(6000) / RATES.get(name, 75), atol=1e-4
    )


@pytest.mark.parametrize("name", ["ax3.cwa", "ax6.cwa", "actigraph.gt3x", "geneactiv.bin"])
def test_real_files_agree_with_a_second_reader(shared, name):
    times, values = decoded(path := shared / "exports" / name)
    other = next(group for group in actfast.read(path)["timeseries"].values() if "acceleration" in group)
    assert_allclose(
        values, np.hstack([other[key] for key in ("acceleration", "gyroscope") if key in other]), atol=2e-7
    )
    assert np.abs(times - other["datetime"]).max() < 20e6
    steps = np.diff(times)[np.diff(times) < 1e8]
    assert np.ptp(steps) < 0.002 * steps.mean()
