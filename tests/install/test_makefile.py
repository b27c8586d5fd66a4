"""What `make` and `.ci/run` choose to do, with stand-ins for the programs that they call."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.helpers.built import ROOT

# Stands in for a Python of the given version, whose pip finds nothing.
PYTHON = """#!/bin/sh
case "$1 $2" in
  "-c "*) exec "{real}" -c "import sys; sys.version_info = (3, {minor}, 0); $2" ;;
  "-m venv") mkdir -p .venv/bin && cp "$0" .venv/bin/python ;;
  "--version "*) echo "Python 3.{minor}.0" ;;
  *) exit 1 ;;
esac
"""


@pytest.mark.parametrize(
    ("minors", "message"),
    [
        ({"python3": 14}, "Making .venv with python3\n"),
        ({"python3": 15, "python3.12": 12}, "Making .venv with python3.12\n"),
        ({"python3": 15}, "could not be installed for Python 3.15.0"),
        ({"python3": 15}, "PYTHON=python3.14"),
        ({"python3": 10}, "needs Python 3.11 or later"),
    ],
)
def test_the_choice_of_python(tmp_path, minors, message):
    for name in "Makefile", "requirements.txt", "pyproject.toml":
        shutil.copy(ROOT / name, tmp_path)
    for tool in "make", "mkdir", "cp", "echo":
        (tmp_path / tool).symlink_to(shutil.which(tool))
    for name, minor in minors.items():
        (tmp_path / name).write_text(PYTHON.format(real=sys.executable, minor=minor))
        (tmp_path / name).chmod(0o755)
    result = subprocess.run(
        ["make", "reproduce"],
        cwd=tmp_path,
        env={"PATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert result.returncode and message in result.stdout + result.stderr
    assert not (tmp_path / ".venv" / ".ready").exists()


@pytest.mark.parametrize(
    ("goals", "builder", "typesets"),
    [
        ("test", "tests.helpers.checked_build", False),
        ("test-book", "pagd", False),
        ("test-browser", "pagd", False),
        ("test-pdf", "pagd", True),
        ("test test-browser test-proofs test-pdf", "tests.helpers.checked_build", True),
    ],
)
def test_targets_share_one_build_and_each_works_alone(goals, builder, typesets):
    command = ["make", "--dry-run", *goals.split()]
    plan = subprocess.check_output(command, cwd=ROOT, env={"PATH": os.environ["PATH"]}, text=True)
    ((module, options),) = re.findall(r"-m (\S+) reproduce --out _build/test(.*)", plan)
    assert (module, "--pdf" in options) == (builder, typesets)
    assert plan.index("reproduce --out") < plan.index("-m built")


TOOLS = ["chromium", "coqc", "npm", "xelatex", "latexmk", "kpsewhich", "pdftotext"]


@pytest.mark.parametrize(
    ("present", "status", "calls"),
    [
        (TOOLS, 0, r"make test .*\n"),
        ([*TOOLS, "apt-get"], 0, r"make test .*\n"),
        ([*TOOLS[:-1], "apt-get"], 0, r"apt-get update .*\n.*recommends poppler-utils\nmake .*\n"),
        (["chromium", "coqc", "pdftotext"], 1, r"There is no apt here.*texlive-xetex.*\n"),
    ],
)
def test_ci_calls_apt_only_for_what_is_missing(tmp_path, present, status, calls):
    for tool in "bash", "dirname", "env", "id":
        (tmp_path / tool).symlink_to(shutil.which(tool))
    scripts = dict.fromkeys([*present, "make"], 'echo "${0##*/} $*"') | {"sudo": '"$@"'}
    for name, script in scripts.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    result = subprocess.run(
        ["bash", ROOT / ".ci" / "run"], env={"PATH": str(tmp_path)}, capture_output=True, text=True
    )
    assert result.returncode == status and re.fullmatch(calls, result.stdout + result.stderr)
