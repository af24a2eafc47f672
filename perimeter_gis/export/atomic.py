"""Writes that happen wholly or not at all: a draft is made beside its destination, then moved in."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import OutputError, PerimeterError
from .guards import check_file, check_files, hidden_folder


@contextmanager
def atomic_write(path: Path, inputs: Sequence[Path] = ()) -> Iterator[Path]:
    """Yields a draft to write, which replaces `path` if the block ends well.

    Raises InputError for a path that is unusable or one of the `inputs`, and OutputError for a failed write.
    """
    check_file(path, inputs)
    target = path.resolve()
    with failures_explained(path), scratch_folder(target.parent) as scratch:
        draft = scratch / f"draft{path.suffix.lower()}"
        yield draft
        _finish(draft, target)
        draft.replace(target)


@contextmanager
def atomic_files(folder: Path, names: Sequence[str], inputs: Sequence[Path], shown: Path) -> Iterator[Path]:
    """Yields a folder for drafts, which all replace their namesakes in `folder`, or none does.

    `names` lists every file that the output can have. One that gets no draft is stale, and is removed.
    """
    check_files(folder, names, inputs, shown)
    is_new = not folder.exists()
    with failures_explained(shown), scratch_folder(folder.parent if is_new else folder) as scratch:
        drafts = scratch / "drafts"
        drafts.mkdir()
        yield drafts
        for draft in drafts.iterdir():
            _finish(draft, folder / draft.name)
        if is_new:
            drafts.rename(folder)
        else:
            _swap(drafts, folder, names)


@contextmanager
def failures_explained(path: Path) -> Iterator[None]:
    """Turns a failure of the system into an OutputError that names the output."""
    try:
        yield
    except PerimeterError:
        raise
    except OSError as error:
        cause = str(error.strerror or error).rstrip(".")
        raise OutputError(
            f"{path} could not be written: {cause}. Any earlier file is unchanged. "
            "Check that the disk has room and that no other program has the file open."
        ) from error


@contextmanager
def scratch_folder(within: Path) -> Iterator[Path]:
    """A hidden folder that goes when the block ends."""
    scratch = hidden_folder(within)
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _finish(draft: Path, target: Path) -> None:
    # A network share may report a full disk only now.
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    # There may be no earlier file, and memory sticks have no permissions.
    with suppress(OSError):
        shutil.copymode(target, draft)


def _swap(drafts: Path, folder: Path, names: Sequence[str]) -> None:
    # Not in the scratch folder: should even the undoing fail, the earlier files have to outlive it.
    earlier = hidden_folder(folder, "earlier-")
    moves = [(folder / name, earlier / name) for name in names if os.path.lexists(folder / name)]
    moves += [(draft, folder / draft.name) for draft in sorted(drafts.iterdir())]
    done = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        earlier.rmdir()
        raise
    shutil.rmtree(earlier, ignore_errors=True)
