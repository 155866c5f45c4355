"""Reads a mesh file of any supported format. It is serial: under MPI, call it through `parallel.on_root`.

The readers are our own because meshio loses groups of Gmsh files and cells of VTU files without failing,
and rejects common Abaqus elements and the XDMF files of DOLFINx that hold tags.
"""

import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import ParseError

import numpy as np

from cmopt.errors import InputError
from cmopt.formats.meshes.abaqus import inp_companions, read_inp
from cmopt.formats.meshes.msh import read_msh
from cmopt.formats.meshes.nastran import bdf_companions, read_bdf
from cmopt.formats.meshes.raw import RawMesh
from cmopt.formats.meshes.repair import repair
from cmopt.formats.meshes.vtu import read_vtu
from cmopt.formats.meshes.xdmf import read_xdmf, xdmf_companions
from cmopt.formats.opening import require_file, start_of
from cmopt.geometry.mesh import QuadMesh

_READERS: dict[str, Callable[[Path], RawMesh]] = {
    ".msh": read_msh,
    ".xdmf": read_xdmf,
    ".xmf": read_xdmf,
    ".vtu": read_vtu,
    ".inp": read_inp,
    ".bdf": read_bdf,
    ".nas": read_bdf,
}
MESH_ENDINGS = tuple(_READERS)
# What tells each format in a file with another ending, as .dat serves both Nastran and Abaqus.
_MARKS = {
    read_msh: rb"\$MeshFormat",
    read_xdmf: rb"<Xdmf",
    read_vtu: rb"<VTKFile",
    read_inp: rb"(?im)^[ \t]*\*(?:NODE|HEADING|INCLUDE)\b",
    read_bdf: rb"(?im)^[ \t]*(?:BEGIN +BULK|GRID[*, \t]+\d)",
}
_COMPANIONS = {read_xdmf: xdmf_companions, read_inp: inp_companions, read_bdf: bdf_companions}

# What parsing raises when the bytes are not what the format promises; HDF5 raises the first two.
_DAMAGE = (
    OSError,
    RuntimeError,
    ValueError,
    LookupError,
    ArithmeticError,
    ParseError,
    zlib.error,
    lzma.LZMAError,
)


def read_mesh(path: Path | str) -> tuple[QuadMesh, tuple[str, ...]]:
    """The file's mesh as anticlockwise quadrilaterals, and sentences on what was changed to get them.

    Every group is among the node groups, and groups of surface cells are among the cell groups too.
    """
    with _naming(Path(path)) as reader:
        mesh, notes = repair(reader(Path(path)))
    return mesh, tuple(notes)


def companion_files(path: Path | str) -> tuple[Path, ...]:
    """The other files that a mesh file needs: the data of an XDMF file, and included files."""
    with _naming(Path(path)) as reader:
        return tuple(_COMPANIONS[reader](Path(path))) if reader in _COMPANIONS else ()


def looks_like_a_mesh(path: Path) -> bool:
    """Whether the contents are those of a known format, whatever the file's ending."""
    return _marked_reader(path) is not None


def _marked_reader(path: Path) -> Callable[[Path], RawMesh] | None:
    start = start_of(path).replace(b"\r", b"\n")
    return next((reader for reader, mark in _MARKS.items() if re.search(mark, start)), None)


def _reader_by_contents(path: Path) -> Callable[[Path], RawMesh]:
    if reader := _marked_reader(path):
        return reader
    raise InputError(
        f"its format is not known. Give a mesh with one of the endings {', '.join(_READERS)}; "
        "a DXF or SVG drawing belongs in domain.outline."
    )


@contextmanager
def _naming(path: Path) -> Iterator[Callable[[Path], RawMesh]]:
    """Gives the file's reader, and turns whatever goes wrong into an InputError that names the file."""
    try:
        require_file(path)
        # Wild numbers are refused by name further on, and NumPy need not warn of them first.
        with np.errstate(all="ignore"):
            yield _READERS.get(path.suffix.lower()) or _reader_by_contents(path)
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from error
    except _DAMAGE as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{path}: it is damaged or cut short ({cause[:200]}). Export it again.") from error
