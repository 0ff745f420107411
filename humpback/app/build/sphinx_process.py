"""Jupyter Book in a process of its own, on several cores, with its warnings fatal."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path

import humpback
from humpback.app.build.imports import skip_slow_imports
from humpback.errors import HumpbackError

_SLOW_TO_LOAD = ("jupyter_book.sphinx", "myst_nb.sphinx_ext", "sphinx_book_theme", "sphinx_design")


@contextmanager
def started(
    book: Path, drafts: Path, builder: str, environment: Mapping[str, str]
) -> Iterator[Callable[[], None]]:
    """Start the process, which loads its libraries while the chapters run.

    It reads nothing until the function that is yielded is called, and then builds in `drafts`.
    """
    # -P keeps the modules in the working folder from hiding Python's own.
    command = [sys.executable, "-P", "-m", __name__, str(book), str(drafts), builder]
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as log,
        # Leaving this block closes its input, which ends it.
        subprocess.Popen(
            command,
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            env={**environment, "PYTHONUTF8": "1", "NO_COLOR": "1"},
            start_new_session=True,
        ) as process,
    ):

        def typeset() -> None:
            assert process.stdin is not None
            with suppress(BrokenPipeError):  # it has failed already, and the log says why
                process.stdin.write(b"\n")
            if process.wait():
                log.seek(0)
                said = log.read()
                faults = re.findall(r".*(?:WARNING|ERROR|CRITICAL|Error):.*", said)
                raise HumpbackError("the book did not build:\n" + "\n".join(faults or [said]))

        yield typeset


def _main(book: str, drafts: str, builder: str) -> int:
    go = threading.Event()
    if sys.platform != "win32":
        threading.Thread(target=_listen, args=[go], daemon=True).start()
    elif sys.stdin.readline():  # there, a thread that waits for input can block an import
        go.set()
    else:
        return 1
    is_first_build = not Path(drafts).exists()
    skip_slow_imports()
    for module in _SLOW_TO_LOAD:
        import_module(module)
    if is_first_build:  # the page on the API will need all of the package
        for name in dir(humpback):
            getattr(humpback, name)
    go.wait()
    status = import_module("jupyter_book.sphinx").build_sphinx(
        Path(book),
        Path(drafts, "pages"),
        noconfig=True,
        path_config=Path(book, "_config.yml"),
        confoverrides={
            "external_toc_path": Path(book, "_toc.yml").as_posix(),
            "latex_individualpages": False,
        },
        builder=builder,
        warningiserror=True,
        keep_going=True,
        quiet=True,
        jobs=min(os.cpu_count() or 1, 4) if sys.platform == "linux" else 1,  # they need a safe fork
    )
    return 0 if status == 0 else 1


def _listen(go: threading.Event) -> None:
    """Pass on the parent's word, and end when it does, so as not to write under the next build."""
    while os.read(0, 1):
        go.set()
    os.killpg(os.getpid(), signal.SIGKILL)  # Sphinx's workers too


if __name__ == "__main__":
    sys.exit(_main(*sys.argv[1:]))
