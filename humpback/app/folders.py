"""Writing in a folder so that a second run, a kill or a full disk leaves nothing in the way."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import locket

from humpback.errors import HumpbackError

#: The lock's file stays, and is empty. Deleting it would let two runs lock two different files.
LOCK = ".humpback-lock"
_SCRATCH = ".humpback-scratch-"


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, or not at all. One that would not change keeps its date."""
    if isinstance(content, str):
        content = content.encode("utf-8", "surrogateescape")
    # Always this name, so that the next run clears what a killed one left.
    draft = path.with_name(f".{path.name}.partial")
    try:
        if not path.is_file() or path.read_bytes() != content:
            draft.write_bytes(content)
            draft.replace(path)
    except OSError as error:
        raise HumpbackError(f"{path} cannot be written: {error.strerror}.") from None
    finally:
        with suppress(OSError):  # usually it is gone, or was never made
            draft.unlink()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make `folder` this run's alone, and clear the scratch folders that killed runs left in it.

    The operating system frees the lock when the process ends, however it ends.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        try:
            stack.enter_context(locket.lock_file(str(folder.resolve() / LOCK), timeout=0))
        except locket.LockError:
            raise HumpbackError(
                f"another run is writing in {folder}; wait for it to end, or choose another folder"
            ) from None
        for leftover in folder.glob(f"{_SCRATCH}*"):
            shutil.rmtree(leftover, ignore_errors=True)
        yield


@contextmanager
def scratch(folder: Path) -> Iterator[Path]:
    """A temporary folder within `folder`, so that moving a file out of it is atomic."""
    # Not tempfile's, whose owner-only permissions would go with whatever is moved out.
    path = folder / f"{_SCRATCH}{uuid.uuid4().hex[:12]}"
    path.mkdir(parents=True)
    try:
        yield path
    finally:
        shutil.rmtree(path, ignore_errors=True)
