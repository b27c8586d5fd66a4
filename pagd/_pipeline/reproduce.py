"""What comes before and after Sphinx, for `pagd reproduce` and `jupyter-book build .` alike."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from . import output, pdf, stage, website
from .isolation import isolated
from .notebooks import edition


def page_of(name: str) -> Path:
    return Path("html", f"{name}.html")


FIRST_PAGE = page_of("index")
_NO_JEKYLL = Path("html", ".nojekyll")


def holds_whole_book(out: Path) -> bool:
    """The first page alone does not show it, as that may be the one chapter that was run."""
    if not {FIRST_PAGE, Path("run.json")} <= output.written(out):
        return False
    try:
        return "only" not in stage.record(out)
    except (OSError, ValueError):  # then keep whatever is there
        return True


def _destination(only: list[str], out: Path) -> Path:
    """A folder holds one run, and the whole book is worth keeping."""
    return out / "only" if only and holds_whole_book(out) else out


@contextmanager
def staged(
    source: Path, out: Path, parameters: dict[str, Any], only: list[str], with_pdf: bool = False
) -> Iterator[Path]:
    """A temporary stage on which the chapters have run. Sphinx is to write to its `_build/html`."""
    # What is sure to fail should fail now, not after the chapters have run.
    if not (source / "book").is_dir():  # no exception, which Jupyter Book would trace back
        raise SystemExit("pagd: run `jupyter-book build .` in the folder that holds _config.yml")
    website.repository()
    out = _destination(only, out)  # as things stand: `finish` decides
    output.require_room(out, [Path("run.json")])
    output.require_room(out, [page_of(name) for name in only] or [FIRST_PAGE])
    output.require_writable([out, out / "figures", out / "notebooks", out / "html"])
    if with_pdf:
        output.require_room(out, [Path(pdf.NAME), Path("html", pdf.NAME)])
        pdf.require_tex(source)

    with isolated(), TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch).resolve()
        stage.prepare(source, folder, parameters, only)
        yield folder


def finish(folder: Path, out: Path) -> Path:
    """Gather what the stage now holds, and publish it. Returns the folder that it went to."""
    html = folder / "_build" / "html"
    built = folder / "built"

    sliders = shutil.ignore_patterns("*.html")
    shutil.copytree(folder / "book" / "figures", built / "figures", ignore=sliders)
    shutil.copy(folder / "run.json", built)
    if (folder / pdf.NAME).exists():
        shutil.copy(folder / pdf.NAME, built)
        shutil.copy(folder / pdf.NAME, html)
    edition.write(folder, html, built / "notebooks")
    only = stage.record(folder).get("only", [])
    if only:
        _drop_other_pages(html, only)
    html.rename(built / "html")

    # A user who publishes the book may have made this empty file by hand, and theirs will do.
    if (out / _NO_JEKYLL).exists() and _NO_JEKYLL not in output.written(out):
        (built / _NO_JEKYLL).unlink(missing_ok=True)

    return output.publish(built, out, partial(_destination, only))


def _drop_other_pages(html: Path, only: list[str]) -> None:
    """The other chapters have not run, so their pages would show stale numbers and no figures."""
    pages = {html / f"{name}.html" for name in only}
    sources = {html / "_sources" / f"{name}.ipynb" for name in only}
    for path in [*html.rglob("*.html"), *(html / "_sources").rglob("*"), html / "searchindex.js"]:
        is_asset = path.is_relative_to(html / "_static")
        if path.is_file() and not is_asset and path not in pages | sources:
            path.unlink()
