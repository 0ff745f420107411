"""Keep compiled code between runs, in the user's cache folder. Results are never kept.

An entry is named by a digest of everything that went into it, so a stale one is never looked for.
The variable HUMPBACK_CACHE names another folder, or is "off".

numba's own cache will not do, even in a folder named by a digest of the source. A damaged entry
stops the run or changes its answer. And if the folder cannot be written, numba falls back on
__pycache__, where it misses an edit to a function that is called from another file.
"""

import dis
import hashlib
import os
import pickle
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, cast

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core import serialize, types
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher
from numba.core.runtime.nrt import rtsys

MOST_ENTRIES = 200  # of up to a megabyte each
MOST_IDLE_DAYS = 30

_SUFFIX = ".humpback-code"  # nothing else in the folder is ever deleted
_VERSIONED = {"builtins", "cmath", "llvmlite", "math", "numba", "numpy", "operator", "_operator"}
_PLAIN = (int, float, complex, str, bytes, slice, np.generic, np.dtype, type(None), type(...))


def cache_folder() -> Path | None:
    """Where compiled code is kept, or None if it is not."""
    chosen = os.environ.get("HUMPBACK_CACHE", "")
    if chosen.lower() in ("off", "0"):
        return None
    folder = chosen or platformdirs.user_cache_dir("humpback", appauthor=False)
    folder = os.path.expanduser(folder)
    return None if folder.startswith("~") else Path(folder)  # a user may have no home


class CodeCache(NullCache):
    """One function's entries. Whatever goes wrong, the function is simply compiled afresh."""

    def __init__(self, function: Dispatcher) -> None:
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            if path := self._path(sig):
                entry = path.read_bytes()
                checksum, code = entry[:32], entry[32:]
                if checksum == _checksum(path, code):  # damaged machine code could do anything
                    with suppress(OSError):
                        os.utime(path)
                    rtsys.initialize(target_context)
                    return CompileResult._rebuild(target_context, *pickle.loads(code))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        with suppress(Exception):
            # Code that holds an address in this process is of no use to another.
            if not cres.library.has_dynamic_globals and (path := self._path(cres.signature.args)):
                code = serialize.dumps(cres._reduce())
                path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                _prune(path.parent)
                handle, draft = tempfile.mkstemp(_SUFFIX, dir=path.parent)
                try:
                    with open(handle, "wb") as file:
                        file.write(_checksum(path, code) + code)
                    os.replace(draft, path)  # so that another process sees all of it or none
                finally:
                    Path(draft).unlink(missing_ok=True)

    def _path(self, signature: Any) -> Path | None:
        if (folder := cache_folder()) is None:
            return None
        settings = {k: v for k, v in os.environ.items() if k.startswith("NUMBA_")}
        settings.pop("NUMBA_NUM_THREADS", None)
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        target: Any = self._function.targetctx
        processor = target.codegen().magic_tuple()
        inputs = versions, processor, settings, self._function, tuple(signature)
        digest = hashlib.sha256(repr(list(_describe(inputs, []))).encode()).hexdigest()
        return folder / (digest + _SUFFIX)


def _checksum(path: Path, code: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + code).digest()


def _prune(folder: Path) -> None:
    """Make room for one more entry, by deleting those that have gone unused the longest."""
    used = {}
    for path in folder.glob("*" + _SUFFIX):
        with suppress(OSError):  # another process may be pruning too
            used[path] = path.stat().st_mtime
    for rank, path in enumerate(sorted(used, key=used.__getitem__, reverse=True), start=1):
        if rank >= MOST_ENTRIES or time.time() - used[path] > MOST_IDLE_DAYS * 86_400:
            with suppress(OSError):
                path.unlink()


def _describe(thing: Any, seen: list[Any], names: tuple[str, ...] = ()) -> Iterator[object]:
    """All that the compiler can see of `thing`: code, constants, and whatever the code `names`.

    This reads the code in memory, which is what gets compiled even if its file has since changed.
    Anything that it cannot describe raises TypeError, and so is never cached.
    """
    parts: Any = ()
    home = thing.__name__ if isinstance(thing, ModuleType) else getattr(thing, "__module__", "")
    yield type(thing).__name__
    if isinstance(thing, _PLAIN):
        yield repr(thing)
    elif isinstance(thing, np.ndarray):
        yield thing.dtype, thing.shape, thing.strides, thing.tobytes()
    elif isinstance(thing, tuple | list):
        yield len(thing), getattr(thing, "_fields", None)
        parts = thing
    elif isinstance(thing, frozenset):
        parts = sorted(thing, key=repr)
    elif isinstance(thing, dict):
        parts = sorted(thing.items())
    elif isinstance(thing, CodeType):
        yield thing.co_code, thing.co_exceptiontable, thing.co_names, thing.co_varnames
        parts = thing.co_argcount, thing.co_kwonlyargcount, thing.co_consts
    elif isinstance(thing, Dispatcher):
        parts = thing.py_func, thing.targetoptions
    elif isinstance(thing, types.BaseTuple):
        parts = tuple(cast(Any, thing)), getattr(thing, "instance_class", None)
    elif isinstance(thing, types.Dispatcher):
        parts = [thing.dispatcher]
    elif isinstance(thing, types.Function):
        parts = [thing.typing_key]
    elif isinstance(thing, types.Type):
        yield str(thing)
    elif isinstance(thing, type) and issubclass(thing, tuple) and thing is not tuple:
        named: Any = thing
        parts = home, named.__qualname__, named._fields, named._field_defaults
    elif isinstance(thing, np.ufunc) or str(home).partition(".")[0] in _VERSIONED:
        yield home, thing.__name__
    elif (key := (id(thing), names if isinstance(thing, ModuleType) else ())) in seen:
        yield seen.index(key)
    elif isinstance(thing, ModuleType):
        seen.append(key)
        parts = [(name, vars(thing)[name]) for name in names if name in vars(thing)]
    elif isinstance(thing, FunctionType):
        seen.append(key)
        names, scope = _names(thing.__code__, "ATTR", "METHOD"), thing.__globals__
        yield home, thing.__qualname__
        parts = [thing.__code__, thing.__defaults__, thing.__kwdefaults__]
        parts += [vars(thing).get("compiled_as")]
        parts += [cell.cell_contents for cell in thing.__closure__ or ()]
        parts += [(name, scope[name]) for name in _names(thing.__code__, "GLOBAL") if name in scope]
    else:
        raise TypeError(f"cannot tell when {thing!r} changes")
    for part in parts:
        yield from _describe(part, seen, names)


def _names(code: CodeType, *kinds: str) -> tuple[str, ...]:
    """The names that `code`, or a function inside it, reads with these kinds of instruction."""
    own = (step.argval for step in dis.get_instructions(code) if step.opname.endswith(kinds))
    inner = (_names(part, *kinds) for part in code.co_consts if isinstance(part, CodeType))
    return sum(inner, tuple(dict.fromkeys(own)))
