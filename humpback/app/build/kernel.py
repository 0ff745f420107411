"""The Python process that runs a notebook: this same Python, without the user's own settings."""

import atexit
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import Any

import platformdirs
import psutil
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

from humpback.book.notices import PROSE_FOLLOWS

_PERSONAL = ("JPY_SESSION_NAME", "MATPLOTLIBRC", "MPLBACKEND", "PYTHONSTARTUP", "PYTHONWARNINGS")
_STARTUP = """\
import logging as _logging
from humpback.app.build.imports import skip_slow_imports as _skip_slow_imports

# Where the scan is slow, Matplotlib would say in the notebook that it is building its font cache.
_logging.getLogger("matplotlib.font_manager").setLevel(_logging.ERROR)
_skip_slow_imports()
"""


def isolated_environment() -> dict[str, str]:
    """This process's environment, less whatever could change a notebook's output."""
    kept = {name: value for name, value in os.environ.items() if name not in _PERSONAL}
    return kept | {
        "IPYTHONDIR": str(_ipython_folder()),
        "MPLCONFIGDIR": str(_font_cache()),
        "PYDEVD_DISABLE_FILE_VALIDATION": "1",
        "OPENBLAS_NUM_THREADS": "1",  # the matrices are tiny, and its idle threads spin
    }


class Kernel(AsyncKernelManager):
    """Looks up no kernel by name, since any called python3 may belong to another environment."""

    @property
    def kernel_spec(self) -> KernelSpec:
        command = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        # A reader's own modules can be imported, but a stray random.py hides nothing.
        last = "__import__('sys').path.append(__import__('os').getcwd())"
        options = ["--IPKernelApp.ignore_cwd=True", f"--IPKernelApp.exec_lines={last}"]
        options.append("--HistoryManager.enabled=False")  # kernels would queue for its database
        return KernelSpec(argv=[*command, *options], language="python")

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        environment = isolated_environment() | {PROSE_FOLLOWS: "1"}
        await super().start_kernel(**options | {"env": environment})


@contextmanager
def kernel_threads(count: int) -> Iterator[ThreadPool]:
    """Threads to wait for kernels in. Ctrl-C, which the kernels never hear, kills them at once."""
    _ipython_folder()  # before the threads race to make it
    with ThreadPool(count) as pool:
        try:
            yield pool
        except KeyboardInterrupt:
            pool.terminate()
            for child in psutil.Process().children():
                with suppress(psutil.Error):
                    if "ipykernel_launcher" in child.cmdline():
                        child.kill()
            raise


@cache
def _ipython_folder() -> Path:
    """A temporary one, which holds only our own start-up file."""
    folder = Path(tempfile.mkdtemp(prefix="humpback-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    startup = folder / "profile_default" / "startup"
    startup.mkdir(parents=True)
    (startup / "book.py").write_text(_STARTUP, "utf-8")
    return folder


def _font_cache() -> Path:
    """Matplotlib would complain, in the notebook, of a folder that it cannot write to."""
    folder = platformdirs.user_cache_path("humpback") / "matplotlib"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if folder.is_dir() and os.access(folder, os.W_OK) else _ipython_folder()
