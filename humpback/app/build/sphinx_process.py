"""Jupyter Book in a process of its own, on several cores, with its warnings fatal."""

import json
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
from queue import SimpleQueue

import humpback
from humpback.app.build.imports import skip_slow_imports
from humpback.errors import HumpbackError

#: Given the book's folder, the output's and the name of a builder, it builds. It can be used once.
Typesetter = Callable[[Path, Path, str], None]

_SLOW_TO_LOAD = ("jupyter_book.sphinx", "myst_nb.sphinx_ext", "sphinx_book_theme", "sphinx_design")


@contextmanager
def started(environment: Mapping[str, str], *, with_package: bool = False) -> Iterator[Typesetter]:
    """Start the process, which loads its libraries while the chapters run.

    `with_package` has it load all of humpback too, which the page on the API needs.
    """
    # -P keeps the modules in the working folder from hiding Python's own.
    command = [sys.executable, "-P", "-m", __name__, json.dumps(with_package)]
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

        def typeset(book: Path, output: Path, builder: str) -> None:
            assert process.stdin is not None
            with suppress(BrokenPipeError):  # it has failed already, and the log says why
                process.stdin.write(json.dumps([str(book), str(output), builder]).encode() + b"\n")
            if process.wait():
                log.seek(0)
                said = log.read()
                faults = re.findall(r".*(?:WARNING|ERROR|CRITICAL|Error):.*", said)
                raise HumpbackError("the book did not build:\n" + "\n".join(faults or [said]))

        yield typeset


def _main(*, with_package: bool) -> int:
    orders: SimpleQueue[bytes] = SimpleQueue()
    if sys.platform == "win32":  # there, a thread that waits for input can block an import
        orders.put(sys.stdin.buffer.readline())
    else:
        threading.Thread(target=_listen, args=[orders], daemon=True).start()
    skip_slow_imports()
    for module in _SLOW_TO_LOAD:
        import_module(module)
    if with_package:
        for name in dir(humpback):
            getattr(humpback, name)
    book, output, builder = json.loads(orders.get())
    status = import_module("jupyter_book.sphinx").build_sphinx(
        Path(book),
        Path(output, "pages"),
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


def _listen(orders: SimpleQueue[bytes]) -> None:
    """Pass on the parent's order, and end when it does, so as not to write under the next build."""
    with open(0, "rb", buffering=0, closefd=False) as parent:
        for line in parent:
            orders.put(line)
    os.killpg(os.getpid(), signal.SIGKILL)  # Sphinx's workers too


if __name__ == "__main__":
    sys.exit(_main(with_package=json.loads(sys.argv[1])))
