"""Synthesis of compliant mechanisms with selective compliance.

    cmopt.run(cmopt.load_problem("gripper.toml"), "runs/gripper").part.works
    cmopt.verify("runs/gripper", "edited.dxf").works

    problem = cmopt.load_problem("inverter.toml")
    design = cmopt.synthesize(problem)
    cmopt.evaluate(problem, design).stationary_points[0].selectivity

Each name is imported when it is first used, so problems can be read and built without DOLFINx.
"""

import importlib
from typing import TYPE_CHECKING

from cmopt.errors import CmoptError, InputError, InstallationError, SolverError

if TYPE_CHECKING:
    from cmopt.api.design import Design
    from cmopt.api.evaluate import evaluate
    from cmopt.api.export import export
    from cmopt.api.run import run
    from cmopt.api.synthesize import synthesize
    from cmopt.api.verify import verify
    from cmopt.problem.domain import Domain
    from cmopt.problem.drive import Drive, Requirements
    from cmopt.problem.load import load_problem
    from cmopt.problem.loading import LoadCase, Workpiece
    from cmopt.problem.materials import Material
    from cmopt.problem.mount import Mount
    from cmopt.problem.point import Point
    from cmopt.problem.schema import Motion, Optimization, Problem
    from cmopt.problem.shapes import Circle, Region, Support

__version__ = "0.1.0"
__all__ = [
    "Circle",
    "CmoptError",
    "Design",
    "Domain",
    "Drive",
    "InputError",
    "InstallationError",
    "LoadCase",
    "Material",
    "Motion",
    "Mount",
    "Optimization",
    "Point",
    "Problem",
    "Region",
    "Requirements",
    "SolverError",
    "Support",
    "Workpiece",
    "evaluate",
    "export",
    "load_problem",
    "run",
    "synthesize",
    "verify",
]

_HOMES = {
    "Circle": "problem.shapes",
    "Design": "api.design",
    "Domain": "problem.domain",
    "Region": "problem.shapes",
    "Support": "problem.shapes",
    "evaluate": "api.evaluate",
    "export": "api.export",
    "load_problem": "problem.load",
    "run": "api.run",
    "synthesize": "api.synthesize",
    "verify": "api.verify",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'cmopt' has no attribute {name!r}")
    return getattr(importlib.import_module(f"cmopt.{_HOMES.get(name, 'problem.schema')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
