"""`pagd reproduce` for `make test`, with nbval in the place of papermill's kernels.

nbval runs each chapter, exports its figures to the stage, and fails unless every output is the
stored one. So the stored outputs are this run's, and the chapters need not run a second time.
"""

import subprocess
import sys
from functools import partial
from unittest.mock import patch

import papermill

from pagd._pipeline import ReproduceError, chapters, cli, contents, parameters


def execute(paths, figures, values, prepare=chapters.execute):
    assert values == parameters.DEFAULTS, "the stored outputs are those of the defaults"
    unrun = partial(papermill.execute_notebook, prepare_only=True)
    with patch.object(papermill, "execute_notebook", unrun), patch("builtins.print"):
        prepare(paths, figures, values)
    nbval = [sys.executable, "-m", "pytest", "-q", "--nbval", "--nbval-current-env"]
    nbval += ["-n", "2", "--dist", "loadfile", f"--figures={figures}"]
    # The path is relative, since pytest refuses one that has brackets in it.
    if subprocess.run([*nbval, "book"], cwd=contents.source_folder()).returncode:
        raise ReproduceError("nbval failed, as it says above.")


if __name__ == "__main__":
    with patch.object(chapters, "execute", execute):
        sys.exit(cli.main())
