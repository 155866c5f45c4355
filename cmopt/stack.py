"""Loads MPI, PETSc and SLEPc. Everything specific to the pinned wheel is here; import the stack from here."""

import contextlib
import importlib.util
import os
import re
import shutil
import signal
import threading
from collections.abc import Iterator
from pathlib import Path

from cmopt import host
from cmopt.errors import InstallationError

__all__ = ["MPI", "PETSc", "SLEPc", "dolfinx"]

_HOW_TO_INSTALL = (
    "In cmopt's checkout, run `make install`, or `conda env create --file environment.yml` for conda-forge's "
    "build. On Linux x86-64, `pip install '.[fenicsx]'` also works. See docs/reference/install.md."
)
_OLDEST_DOLFINX = (0, 11)
"""scripts/install.sh asks for the same."""
_ROOMY_SHARED_MEMORY = 512 * 2**20
_DOTS_BY_ADDRESS = "vec_mdot_use_gemv"


def _require_version(version: str) -> None:
    if tuple(map(int, re.findall(r"\d+", version)[:2])) < _OLDEST_DOLFINX:
        oldest = ".".join(map(str, _OLDEST_DOLFINX))
        raise InstallationError(f"DOLFINx {version} is too old: cmopt needs {oldest}. {_HOW_TO_INSTALL}")


def _choose_transports() -> None:
    """Keep the MPICH of the wheel or of conda-forge to transports that work here.

    The user's own settings win, and an MPI that came from elsewhere, such as a cluster's, is left alone.
    """
    # Our own message has already said why the ranks end.
    os.environ.setdefault("MPIR_CVAR_SUPPRESS_ABORT_MESSAGE", "1")
    if host.launched_on_several_hosts():
        # Over UCX, its default, MPICH 5.0 now and then never completes a receive from MPI_ANY_SOURCE whose
        # message comes from another host. PETSc makes such receives in every solve on a split mesh.
        os.environ.setdefault("MPIR_CVAR_CH4_NETMOD", "ofi")
    if any(Path("/sys/class/infiniband").glob("*")):
        return
    # UCX can fail while it probes for other hardware. Its POSIX segments take over 4 MB of /dev/shm a rank,
    # where Docker gives 64 MB in all; System V segments do not count against that.
    roomy = Path("/dev/shm").is_dir() and shutil.disk_usage("/dev/shm").total >= _ROOMY_SHARED_MEMORY
    os.environ.setdefault("UCX_TLS", "self,sm,tcp" if roomy else "self,sysv,tcp")


@contextlib.contextmanager
def _keeping_signal_handlers() -> Iterator[None]:
    """Undo the handlers of PETSc and UCX, which treat a closed pipe or a polite SIGTERM as a crash."""
    numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGPIPE)
    handlers = {number: signal.getsignal(number) for number in numbers}
    yield
    if threading.current_thread() is threading.main_thread():
        for number, handler in handlers.items():
            if handler is not None:
                signal.signal(number, handler)


def _sum_alike_wherever_vectors_lie() -> None:
    """PETSc picks its routine for several dot products by the vectors' addresses, which changes rounding.

    A job's sizing turns a last digit into another part. The user's own setting wins.
    """
    options = PETSc.Options()
    if _DOTS_BY_ADDRESS not in options:
        options[_DOTS_BY_ADDRESS] = False
        options.getBool(_DOTS_BY_ADDRESS)  # or PETSc warns at its exit that the option was never read


host.limit_blas_threads()
host.replace_unreadable_home()
host.use_conda_compiler()
_is_wheel = importlib.util.find_spec("dolfinx_solver") is not None
if _is_wheel or host.conda_program("mpichversion"):
    _choose_transports()
try:
    with _keeping_signal_handlers():
        if _is_wheel:
            import dolfinx_solver  # noqa: F401  (the wheel must load its MPI before any other library)
        import dolfinx

        _require_version(dolfinx.__version__)
        import dolfinx.fem.petsc
        from mpi4py import MPI
        from petsc4py import PETSc
        from slepc4py import SLEPc
except (ImportError, RuntimeError) as _error:  # mpi4py raises the second if it finds no MPI
    raise InstallationError(
        f"Solving needs DOLFINx with PETSc and SLEPc, which could not be loaded ({_error}). {_HOW_TO_INSTALL}"
    ) from _error
_sum_alike_wherever_vectors_lie()
