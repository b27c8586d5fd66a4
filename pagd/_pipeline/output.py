"""Move a finished build into the output folder without touching anyone else's files."""

from __future__ import annotations

import signal
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from . import ReproduceError

_MANIFEST = ".pagd-files"  # what the last build wrote, one relative path a line


def _ours(out: Path) -> set[Path]:
    manifest = out / _MANIFEST
    lines = manifest.read_text(encoding="utf-8").splitlines() if manifest.is_file() else []
    return {path for path in map(Path, lines) if not path.is_absolute() and ".." not in path.parts}


def require_room(out: Path, files: Iterable[Path]) -> None:
    """Refuse to go on if one of `files` would replace something that no build wrote."""
    ours = _ours(out)
    for file in files:
        blocked = [p for p in (out / file).parents if p.exists() and not p.is_dir()]
        if (out / file).exists() and (file not in ours or (out / file).is_dir()):
            blocked.append(out / file)
        if blocked:
            raise ReproduceError(
                f"{blocked[0]} is in the way, and pagd did not write it; "
                "move it, or choose another folder with --out"
            )


def publish(built: Path, out: Path) -> None:
    """Replace the last build's files in `out` by those under `built`, on the same file system."""
    files = sorted(path.relative_to(built) for path in built.rglob("*") if path.is_file())
    require_room(out, files)
    stale = _ours(out) - set(files)
    with _uninterrupted():
        _record(out, [*files, *stale])  # first, so that even a crash here leaves no stranger
        for file in files:
            (out / file).parent.mkdir(parents=True, exist_ok=True)
            (built / file).replace(out / file)
        for file in stale:
            with suppress(OSError):  # gone already, or its folder is still in use
                (out / file).unlink()
                (out / file).parent.rmdir()
        _record(out, files)


def _record(out: Path, files: list[Path]) -> None:
    (out / _MANIFEST).write_text("".join(f"{f.as_posix()}\n" for f in files), encoding="utf-8")


@contextmanager
def _uninterrupted() -> Iterator[None]:
    before = {s: signal.signal(s, signal.SIG_IGN) for s in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
