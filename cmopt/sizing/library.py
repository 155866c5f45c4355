"""Loads the compiled beam kernel."""

from functools import cache
from typing import Any

from cmopt.mechanics.c_library import c_library
from cmopt.sizing.kernel import INTERFACE, SOURCES


@cache
def kernel() -> Any:
    """The library whose one function is `analyse` of kernel/interface.h."""
    return c_library(SOURCES / "beams.c", INTERFACE, "analyse", "beam model")
