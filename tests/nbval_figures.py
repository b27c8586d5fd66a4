"""A pytest plugin that makes nbval check figures, which it would otherwise ignore.

Each kernel exports its figures as `pagd reproduce` does. After each cell, the exported CSV is
compared with the reference beside the notebook.
"""

import os
import re
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from nbval.plugin import IPyNbCell, NbCellError

from pagd._pipeline import FOLDER_VARIABLE
from tests import references


def pytest_configure(config):
    if config.option.nbval or config.option.nbval_lax:
        folder = TemporaryDirectory()
        config.add_cleanup(folder.cleanup)
        os.environ[FOLDER_VARIABLE] = folder.name


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    if not isinstance(item, IPyNbCell):
        return (yield)
    try:
        yield
    except NbCellError as error:  # a changed number must not hide the figure that moved with it
        error.inner_traceback = "\n".join([*faults(item), error.inner_traceback or ""])
        raise
    if found := list(faults(item)):
        advice = "If the change is intended, run `make refresh`."
        item.raise_cell_error("Figure check failed", "\n".join([*found, advice]))


def faults(item):
    if item.cell.execution_count is None:
        yield "this cell has no stored run, so nbval compares none of its output"
    for output in item.test_outputs:
        if mark := output.get("metadata", {}).get("pagd"):
            name = mark["figure"]
            data = references.exported(Path(os.environ[FOLDER_VARIABLE]), name)
            path = references.location(item.path.parent, name)
            for fault in references.faults(path, data, mark["rtol"]):
                yield f"figure '{name}': {fault}"
        elif is_picture(output.get("data", {})):
            yield "a picture escapes the check: display it with pagd.notebook.show(figure, name)"


def is_picture(bundle):
    embedded = re.search("<(img|svg|canvas)", bundle.get("text/html", ""))
    return embedded or any(kind.startswith(("image/", "application/pdf")) for kind in bundle)
