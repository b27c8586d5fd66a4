"""A plain pip install, in a new environment outside the checkout."""

import json
import os
import subprocess
import sys
import venv

import pytest

from tests.test_sources import BOOK, ROOT, check_readme_example

pytestmark = pytest.mark.install


def wheel(folder):
    command = [sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, ROOT]
    subprocess.run(command, check=True)
    return next(folder.glob("*.whl"))


def last_commit(folder):
    return f"git+{ROOT.as_uri()}"


# The parameters differ, so that the chapters also run far from their defaults.
@pytest.mark.parametrize(
    ("source", "values"),
    [
        (wheel, {"gamma": 4.5, "steps": 200, "seed": 1}),
        (last_commit, {"gamma": 1000, "steps": 1, "seed": 2}),
    ],
)
def test_an_installed_package_solves_and_reproduces(source, values, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.chdir(tmp_path)
    venv.create("env", with_pip=True, symlinks=os.name != "nt")
    scripts = tmp_path / "env" / "bin"
    subprocess.run([scripts / "pip", "install", "--quiet", source(tmp_path)], check=True)
    check_readme_example(scripts / "python", tmp_path)

    words = [f"{name}={value}" for name, value in values.items()]
    subprocess.run([scripts / "pagd", "reproduce", "--out", "my book", *words], check=True)
    out = tmp_path / "my book"
    assert json.loads((out / "run.json").read_text())["parameters"] == values
    assert f"gamma = {values['gamma']}" in (out / "html" / "index.html").read_text("utf-8")
    figures = {path.name.split(".")[0] for path in (BOOK / "_reference").glob("*.csv.gz")}
    expected = {f"{name}.{suffix}" for name in figures for suffix in ("pdf", "png", "csv")}
    assert {path.name for path in (out / "figures").iterdir()} == expected
