"""The C sources of the beam model, and the declarations of their interface, which need no compiler."""

from pathlib import Path
from typing import Any

import cffi

SOURCES = Path(__file__).parent

INTERFACE = cffi.FFI()
"""Makes the structs of interface.h, and opens a compiled kernel."""
INTERFACE.cdef((SOURCES / "interface.h").read_text(encoding="utf-8"))

# cffi offers enum values only as attributes of a library. Any library will do, and None is the C library.
ENUMS: Any = INTERFACE.dlopen(None)
"""The values of all enums of interface.h, such as `ENUMS.BOWS`."""
