"""Writes CalculiX's input, runs it, and reads the tables that it prints. Units are mm, N and tonnes."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from wedges import Wedges

CCX = shutil.which("ccx")
_NUMBER = r"-?\d\.\d+E[-+]\d+"


def card(keyword: str, *rows: Iterable[object]) -> str:
    """CalculiX reads at most 20 characters of a number."""
    lines = (",".join(f"{it:.12e}" if isinstance(it, float) else str(it) for it in row) for row in rows)
    return "\n".join([f"*{keyword}", *lines])


def body(mesh: Wedges, modulus: float, ratio: float, density: float, softens: bool = False) -> Iterator[str]:
    """If it `softens` in tension it is neo-Hookean, and otherwise CalculiX's plain elastic material."""
    levels, places = np.nonzero(mesh.numbers)
    yield card(
        "NODE", *zip(mesh.numbers[levels, places], *mesh.plan[places].T, mesh.heights[levels], strict=True)
    )
    yield card("ELEMENT,TYPE=C3D15,ELSET=PART", *([n, *cell] for n, cell in enumerate(mesh.cells, start=1)))
    yield card("MATERIAL,NAME=SOLID")
    constants = [modulus / (4 + 4 * ratio), 6 * (1 - 2 * ratio) / modulus]
    yield card("HYPERELASTIC,NEO HOOKE", constants) if softens else card("ELASTIC", [modulus, ratio])
    yield card("DENSITY", [density])
    yield card("SOLID SECTION,ELSET=PART,MATERIAL=SOLID")


def node_set(name: str, nodes: np.ndarray) -> str:
    return card(f"NSET,NSET={name}", *np.unique(nodes)[:, None])


def held(nodes: np.ndarray, axis: int) -> str:
    """Number 0, which is no node, is passed over."""
    return card("BOUNDARY", *([node, axis + 1] for node in nodes.ravel() if node))


def equation(node: int, axis: int, nodes: np.ndarray, factors: np.ndarray) -> str:
    """Ties one axis of a node to the sum of `factors` (n × 3) times the displacements of `nodes` (n)."""
    terms = [[nodes[row], along + 1, -factors[row, along]] for row, along in np.argwhere(factors)]
    return card("EQUATION", [len(terms) + 1], [node, axis + 1, 1.0], *terms)


def spring(element: int, one: tuple[int, int], other: tuple[int, int], stiffness: float) -> Iterator[str]:
    """Between an axis of one node and an axis of another. Each end is a node and its axis, from 1."""
    yield card(f"ELEMENT,TYPE=SPRING2,ELSET=SPRING{element}", [element, one[0], other[0]])
    yield card(f"SPRING,ELSET=SPRING{element}", [one[1], other[1]], [stiffness])


def solve(cards: Iterable[str]) -> str:
    """What CalculiX prints to its .dat file."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "part.inp").write_text("\n".join(cards) + "\n")
        done = subprocess.run([str(CCX), "part"], cwd=folder, capture_output=True, text=True)
        if done.returncode or "*ERROR" in done.stdout:
            raise RuntimeError(f"CalculiX failed:\n{done.stdout[-1500:]}{done.stderr}")
        return Path(folder, "part.dat").read_text()


def tables(printed: str, quantity: str) -> list[tuple[float, dict[int, np.ndarray]]]:
    """Each time at which `displacements` or `forces` were printed, with the vector of each node."""
    found = re.findall(rf"{quantity} \(.* time +({_NUMBER})\n\n((?: +\d+ .*\n)+)", printed)
    return [
        (float(time), {int(row[0]): row[1:] for row in np.loadtxt(rows.splitlines(), ndmin=2)})
        for time, rows in found
    ]


def first_frequency(printed: str) -> float:
    """The eigenvalues' table has the mode, ω², ω and the frequency."""
    return float(re.findall(rf"\n +1 +{_NUMBER} +{_NUMBER} +({_NUMBER}) +{_NUMBER}\n", printed)[0])
