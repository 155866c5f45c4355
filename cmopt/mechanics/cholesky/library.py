"""Loads the compiled functions of cholesky.c, and hands arrays to them."""

from functools import cache
from pathlib import Path
from typing import Any

import cffi
from numpy.typing import NDArray

from cmopt.mechanics.c_library import c_library

_SOURCES = Path(__file__).parent
_C_TYPES = {"float64": "double[]", "int32": "int[]", "int64": "int64_t[]", "bool": "_Bool[]"}

INTERFACE = cffi.FFI()
INTERFACE.cdef((_SOURCES / "interface.h").read_text(encoding="utf-8"))


@cache
def library() -> Any:
    return c_library(_SOURCES / "cholesky.c", INTERFACE, "factorise", "sparse factorisation")


def pointer(array: NDArray[Any]) -> Any:
    """To the entries of a contiguous array. cffi refuses it where the function wants another type."""
    return INTERFACE.from_buffer(_C_TYPES[array.dtype.name], array)
