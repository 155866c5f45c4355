"""A program that loads Gmsh once, and then does tasks for `gmsh_call` until its input ends.

Gmsh's library brings its own PETSc and BLAS, takes over signals and keeps global state, so it never
shares a process with the solver. Each task runs in a fork of this program, and so starts afresh.

A line of input is a JSON list of two paths: a script with the function `work`, and the result that it writes.
The answer is a line with the fork's exit status.
"""

import ctypes
import importlib.metadata
import json
import os
import re
import runpy
import shlex
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path
from types import ModuleType

import numpy as np

TASK = "task.npz"
"""The arrays for `work`, beside the result."""
ERRORS = "errors.txt"
"""What the task printed, beside the result."""
NOT_INSTALLED = 3
"""The exit status when Gmsh cannot be loaded."""

_MISSING_WINDOW_LIBRARY = re.compile(
    r"(lib(?:GLU?|OpenGL|X\w+|fontconfig)\.so\.\d+): cannot open shared object"
)
# Of all the window functions, the loader wants only these two before they are called.
_STAND_IN = "void XDrawArc(void) {} void XFillArc(void) {}"


def load_without_windows(library: str, folder: Path) -> None:
    """Load a library that is linked to OpenGL and X11 on a machine that lacks them.

    The wheel needs them only for its window. Servers and slim images rarely have them, and their users
    cannot install them, but they do have the C compiler that DOLFINx needs: it makes empty stand-ins.
    """
    loader = ctypes.CDLL(None)
    loader.dlopen.restype, loader.dlerror.restype = ctypes.c_void_p, ctypes.c_char_p
    # ctypes.CDLL would insist on finding every function at once.
    while not loader.dlopen(os.fsencode(library), os.RTLD_LAZY):
        failure = os.fsdecode(loader.dlerror())
        missing = _MISSING_WINDOW_LIBRARY.match(failure)
        if missing is None or (folder / missing[1]).exists():
            raise OSError(failure)
        stand_in = str(folder / missing[1])
        options = ["-shared", "-fPIC", f"-Wl,-soname,{missing[1]}", "-o", stand_in, "-x", "c", "-"]
        try:
            compiler = shlex.split(os.environ.get("CC") or "cc")
            subprocess.run([*compiler, *options], input=_STAND_IN, text=True, check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            raise OSError(f"{failure}, and no C compiler made a stand-in") from error
        ctypes.CDLL(stand_in)


def load_gmsh(folder: Path) -> ModuleType:
    try:
        import gmsh
    except OSError:
        files = importlib.metadata.files("gmsh") or []
        library = next((file for file in files if file.name.startswith("libgmsh.so")), None)
        if library is None:
            raise
        load_without_windows(str(library.locate()), folder)
        import gmsh
    return gmsh


def _do_task(gmsh: ModuleType, script: str, result: Path) -> int:
    """In the fork. Returns its exit status."""
    with result.with_name(ERRORS).open("wb") as errors:
        os.dup2(errors.fileno(), sys.stderr.fileno())
    try:
        gmsh.initialize(readConfigFiles=False)
        gmsh.option.setNumber("General.Verbosity", 1)
        gmsh.option.setNumber("General.NumThreads", 1)
        runpy.run_path(script)["work"](gmsh, dict(np.load(result.with_name(TASK))), result)
    except Exception:
        traceback.print_exc()
        return 1
    return 0


def main() -> int:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Gmsh prints there
    try:
        with tempfile.TemporaryDirectory(prefix="cmopt-gmsh-") as folder:
            gmsh = load_gmsh(Path(folder))
    except (ImportError, OSError) as error:
        print(error, file=sys.stderr)
        return NOT_INSTALLED
    for line in sys.stdin:
        script, result = json.loads(line)
        if (fork := os.fork()) == 0:
            os._exit(_do_task(gmsh, script, Path(result)))
        print(os.waitstatus_to_exitcode(os.waitpid(fork, 0)[1]), file=answers, flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
