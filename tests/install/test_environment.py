"""How make treats a .venv that is already there. The environments are real, and pip a stand-in."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers.built import ROOT

# Installs nothing, notes its arguments, and fails as the real one does if it is told to.
PIP = """\
import os, sys
if __name__ == "__main__":
    print(*sys.argv[1:], file=open("pip-calls", "a"))
    if "FAIL" in os.environ:
        print("the pin that is at fault")
        sys.exit("ERROR: no install")
"""
# A Python whose new environments get that pip.
PYTHON = """#!/bin/sh
[ "$1 $2" = "-m venv" ] || exec "{real}" "$@"
"{real}" "$@" --without-pip && cp -R "{pip}" .venv/lib/python*/site-packages/
"""


@pytest.fixture
def checkout(tmp_path):
    """A folder with the Makefile. Beside it is `bin`, which `run` puts first on the PATH."""
    (pip := tmp_path / "pip").mkdir()
    (pip / "__init__.py").touch()
    (pip / "__main__.py").write_text(PIP)

    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "python3").write_text(PYTHON.format(real=sys.executable, pip=pip))
    (tmp_path / "bin" / "python3").chmod(0o755)

    (folder := tmp_path / "Noether's thesis [2026]").mkdir()
    for name in "Makefile", "requirements.txt", "pyproject.toml":
        shutil.copy(ROOT / name, folder)
    return folder


def run(folder, command, **variables):
    path = f"{folder.parent / 'bin'}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        command.split(),
        cwd=folder,
        env={"PATH": path, **variables},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def set_up(folder, **variables):
    return run(folder, "make .venv/.ready-test", **variables)


def by_make(folder):
    assert set_up(folder).returncode == 0


def by_an_earlier_release(folder):
    run(folder, "python3 -m venv --clear .venv")
    (folder / ".venv" / ".ready").touch()
    (folder / ".venv" / ".ready-test").touch()


def remove_python(folder):
    for python in (folder / ".venv" / "bin").glob("python*"):
        python.unlink()
        python.symlink_to(folder / "gone")
    return folder


def upgrade_python(folder):
    """Another version looks for its packages in another folder."""
    (library,) = (folder / ".venv" / "lib").glob("python*")
    library.rename(library.with_name("python3.0"))
    return folder


def move(folder):
    return folder.rename(folder.with_name("renamed"))


def put_something_in(folder):
    (folder / ".venv" / "mine").touch()
    return Path(".venv", "mine")


@pytest.mark.parametrize("made", [by_make, by_an_earlier_release])
def test_a_sound_environment_is_left_as_it_is(checkout, made):
    made(checkout)
    result = set_up(checkout)
    assert result.returncode == 0 and "up to date" in result.stdout

    mine = put_something_in(checkout)
    os.utime(checkout / ".venv" / ".ready", (0, 0))  # as if the pins had changed
    assert "Installing the pinned" in set_up(checkout).stdout
    assert (checkout / mine).exists()


@pytest.mark.parametrize("made", [by_make, by_an_earlier_release])
@pytest.mark.parametrize("change", [remove_python, upgrade_python, move])
def test_a_stale_environment_is_made_again(checkout, made, change):
    made(checkout)
    folder = change(checkout)
    result = set_up(folder)
    assert result.returncode == 0
    assert "Making .venv" in result.stdout and "packages for: test" in result.stdout
    assert str(folder / ".venv") in (folder / ".venv" / "pyvenv.cfg").read_text()
    assert "up to date" in set_up(folder).stdout


def test_an_interrupted_set_up_is_begun_again(checkout):
    (checkout / ".venv").mkdir()
    assert set_up(checkout, FAIL="yes").returncode
    shutil.rmtree(checkout / ".venv" / "lib")  # as before pip is there
    assert set_up(checkout).returncode == 0


def test_nothing_is_installed_through_a_python_that_has_lost_its_environment(checkout):
    by_make(checkout)
    (checkout / ".venv" / "pyvenv.cfg").unlink()  # so it would be the system's, with its pip
    assert "Move it aside" in set_up(checkout).stdout


@pytest.mark.parametrize("variables", [{}, {"PYTHON": "python3"}])
def test_a_users_environment_without_pip_is_refused_untouched(checkout, variables):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", checkout / ".venv"], check=True)
    before = sorted((checkout / ".venv").rglob("*"))
    result = set_up(checkout, **variables)
    assert result.returncode and "Move it aside" in result.stdout
    assert sorted((checkout / ".venv").rglob("*")) == before


@pytest.mark.parametrize("option", ["", "--clear"])
def test_a_users_environment_with_pip_is_used_and_never_erased(checkout, option):
    run(checkout, f"python3 -m venv {option} .venv")
    mine = put_something_in(checkout)
    assert set_up(checkout, PYTHON="python3").returncode == 0

    folder = move(checkout)
    assert "up to date" in set_up(folder).stdout
    assert "Move it aside" in set_up(remove_python(folder)).stdout
    assert (folder / mine).exists()


def test_a_link_to_the_environment_of_another_checkout_is_not_followed_to_erase_it(checkout):
    by_make(checkout)
    mine = put_something_in(checkout)
    other = shutil.copytree(checkout, checkout.with_name("other"), ignore=lambda *_: [".venv"])
    (other / ".venv").symlink_to(checkout / ".venv")
    assert set_up(other).returncode == 0
    assert (checkout / mine).exists()


def test_a_failed_install_shows_what_pip_said_and_blames_no_supported_python(checkout):
    result = set_up(checkout, FAIL="yes")
    assert result.returncode
    assert "ERROR: no install" in result.stdout and "the pin that is at fault" in result.stdout
    assert ("PYTHON=" in result.stdout) == (sys.version_info[:2] > (3, 14))


def test_pip_is_told_to_pass_over_a_setting_for_the_users_folder(checkout):
    by_make(checkout)
    calls = (checkout / "pip-calls").read_text().splitlines()
    assert calls and all("--no-user" in call for call in calls)
