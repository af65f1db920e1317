"""Installing from the wheel, the source archive and a git URL, with a compiler and without."""

import os
import shutil
import sys
import textwrap
from pathlib import Path

import pytest

from support import ROOT, install, shell, write


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The files that a release would hold, in a repository of their own."""
    folder = tmp_path_factory.mktemp("repository")
    for name in ("harplug", "registry", "templates"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.so", "__pycache__"))
    for name in ("pyproject.toml", "hatch_build.py", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init"], ["add", "."], ["commit", "-m", "All"]):
        shell(*git, *words, cwd=folder)
    return folder


@pytest.mark.parametrize(
    ("way", "compiler"),
    [("wheel", "cc"), ("sdist", "no-such-compiler"), pytest.param("git", "cc", marks=pytest.mark.slow)],
)
def test_it_installs_and_works_away_from_the_checkout(repository, way, compiler, monkeypatch):
    monkeypatch.setenv("CC", compiler)
    source = f"git+{repository.as_uri()}"
    if way != "git":
        shell(
            sys.executable,
            "-m",
            "hatchling",
            "build",
            "-t",
            way,
            "-d",
            Path("dist").resolve(),
            cwd=repository,
        )
        source = f"{next(Path('dist').iterdir())}[fast]"
    install(source, monkeypatch)
    where = shell(sys.executable, "-c", "from harplug.resources import REGISTRY; print(REGISTRY)")
    assert Path(where.strip()) == Path("site/harplug/registry").resolve()
    assert Path("site/harplug/py.typed").exists()
    harplug = [sys.executable, "site/bin/harplug"]
    assert ("kernels for" if compiler == "cc" else "NumPy alone") in shell(*harplug, "--version")
    commands = ["synthesize -o a.csv", "extract a.csv -o b.csv --scale published"]
    for command in commands + ["generate -o c", "plugins new d", "export -o e --float"] * (way == "wheel"):
        shell(*harplug, *command.split())


@pytest.mark.skipif(not shutil.which("git"), reason="it needs git")
def test_the_pre_commit_hooks_pass_and_fail(monkeypatch):
    """As hooks of this machine, for pre-commit would otherwise install everything anew."""
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("PRE_COMMIT_HOME", str(Path("cache").resolve()))
    shell("pre-commit", "validate-manifest", ROOT / ".pre-commit-hooks.yaml")
    hooks = (ROOT / ".pre-commit-hooks.yaml").read_text().replace("language: python", "language: system")
    write(
        ".pre-commit-config.yaml",
        f"repos:\n- repo: local\n  hooks:\n{textwrap.indent(hooks, '  ')}    args: [-o, docs]\n".encode(),
    )
    shell("sh", "-ec", "git init; harplug generate -o docs; git add docs .pre-commit-config.yaml")
    assert shell("pre-commit", "run", "--all-files").count("Passed") == 2
    write("docs/features.txt", "1 tBodyAcc-maen()-X\n")
    assert shell("sh", "-c", "! pre-commit run --all-files").count("Failed") == 2
