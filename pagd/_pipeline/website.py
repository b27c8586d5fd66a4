"""Build the HTML book from chapters that have just been run."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import yaml

from . import ReproduceError, chapters


def repository() -> str | None:
    """The address that the publishing workflow supplies. Without it there are no such buttons."""
    address = os.environ.get("PAGD_REPOSITORY") or None
    if address and not re.fullmatch(r"https://github\.com/[\w.-]+/[\w.-]+", address):
        raise ReproduceError("PAGD_REPOSITORY must have the form https://github.com/OWNER/NAME")
    return address


def build(book: Path, parameters: dict[str, Any]) -> Path:
    """Return the folder of the HTML. Any warning is a failure."""
    for path in book.glob("*.ipynb"):
        chapters.save(_with_folded_figures(chapters.load(path)), path)
    _configure(book / "_config.yml", parameters)
    jupyter_book = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    result = subprocess.run(
        [*jupyter_book, "build", ".", "--warningiserror", "--keep-going", "--quiet"],
        cwd=book,
        env={**os.environ, "PYTHONUTF8": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        check=False,
    )
    if result.returncode:
        log = chapters.plain(result.stdout).replace(f"{book}{os.sep}", "")
        warnings = [line for line in log.splitlines() if re.search("WARNING|ERROR|CRITICAL", line)]
        raise ReproduceError("the HTML build failed.\n" + ("\n".join(warnings) or log))
    return book / "_build" / "html"


def _with_folded_figures(notebook: dict[str, Any]) -> dict[str, Any]:
    """The `plot` directive shows the exported figure, so the cell that drew it is folded away."""
    for cell in notebook["cells"]:
        if any("pagd" in output.get("metadata", {}) for output in cell.get("outputs", [])):
            metadata = cell["metadata"]
            metadata["tags"] = [*metadata.get("tags", []), "hide-input", "remove-output"]
            metadata["mystnb"] = {"code_prompt_show": "Show the code that draws this figure"}
    return notebook


def _configure(path: Path, parameters: dict[str, Any]) -> None:
    config = yaml.safe_load(path.read_text(encoding="utf-8"))
    stated = ", ".join(f"{name} = {value}" for name, value in parameters.items())
    config["html"]["extra_footer"] = f'<p><a href="build.html">This build</a>: {stated}.</p>'
    if address := repository():
        config["repository"] = {"url": address, "path_to_book": "book", "branch": "main"}
        config["html"]["use_repository_button"] = True
        config["launch_buttons"] = {
            "binderhub_url": "https://mybinder.org",
            "notebook_interface": "jupyterlab",
        }
    else:
        config["repository"] = {"url": ""}  # the default is Jupyter Book's own
    path.write_text(yaml.safe_dump(config), encoding="utf-8")
