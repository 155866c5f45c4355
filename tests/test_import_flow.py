import ast
import graphlib
from pathlib import Path

import pytest

import cmopt

PACKAGE = Path(cmopt.__file__).parent
LAYERS = {
    "geometry": 1,
    "formats": 2,
    "meshing": 3,
    "problem": 4,
    "job": 5,
    "mechanics": 6,
    "synthesis": 7,
    "evaluation": 7,
    "outline": 8,
    "mount": 9,
    "verification": 10,
    "sizing": 11,
    "results": 12,
    "report": 13,
    "coupon": 14,
    "api": 15,
    "editor": 16,
    "cli": 17,
}
SOLVER = ("dolfinx", "dolfinx_solver", "mpi4py", "petsc4py", "slepc4py")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_every_subpackage_has_a_place_in_the_flow():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} - {"examples"} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_package_imports_only_from_those_before_it(layer):
    backwards = [
        f"{path.relative_to(PACKAGE)} imports {'.'.join(name)}"
        for path in (PACKAGE / layer).rglob("*.py")
        for name in imports(path)
        if name[0] == "cmopt" and name[1:] and name[1] != layer and LAYERS.get(name[1], 0) >= LAYERS[layer]
    ]
    assert backwards == []


@pytest.mark.parametrize("layer", ["geometry", "formats", "meshing", "problem", "job", "mount", "coupon"])
def test_reading_a_problem_imports_no_solver(layer):
    names = [name for path in (PACKAGE / layer).rglob("*.py") for name in imports(path)]
    assert [name for name in names if name[0] in SOLVER or name[1:2] in (["stack"], ["parallel"])] == []


def test_no_files_import_each_other_in_a_circle():
    modules = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
        for path in PACKAGE.rglob("*.py")
        if path.name != "__init__.py"
    }
    graph = {
        module: {".".join(words) for name in imports(path) for words in (name, name[:-1])} & set(modules)
        for module, path in modules.items()
    }
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(modules)  # raises on a circle
