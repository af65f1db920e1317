import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

from harplug.engine.compiled import kernels

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.explicit, Phase.generate] if os.environ.get("HARPLUG_NO_SHRINK") else list(Phase),
    max_examples=int(os.environ.get("HARPLUG_EXAMPLES", 40)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

DATA = os.environ.get("HARPLUG_DATA") and Path(os.environ["HARPLUG_DATA"]).resolve()


@pytest.fixture(scope="session")
def shared():
    if not DATA:
        pytest.skip("HARPLUG_DATA does not point at the real data")
    return DATA


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["numpy", "kernels"])
def engine(request, monkeypatch):
    monkeypatch.setenv("HARPLUG_KERNELS", "1" if request.param == "kernels" else "0")
    assert bool(kernels()) == (request.param == "kernels"), "the tests need a C compiler at installation"
