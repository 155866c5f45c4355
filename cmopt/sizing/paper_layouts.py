"""Beam layouts from topology optimisation by the paper's method, which is in `cmopt.synthesis`.

A short synthesis on a coarse mesh gives a density field, and its centre lines become the members.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from cmopt.errors import InputError, SolverError
from cmopt.problem.advice import suggested_limit
from cmopt.problem.motion import checked_motion
from cmopt.problem.schema import Optimization
from cmopt.problem.setup import Setup
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.skeleton import layout_of_image, pixel_centres
from cmopt.stack import MPI
from cmopt.synthesis.coarsen import coarsened
from cmopt.synthesis.driver import Synthesis

ORIGIN = "the paper's method"
"""How a report names the source of these layouts."""
_CELLS, _ITERATIONS = 1500, 90
"""Enough for a topology to form. The members' widths are not taken from it."""
_THRESHOLDS = (0.2, 0.05)
"""The least densities that count as material. Faint members may be vital or noise, so both are tried."""
_BLUR = 0.7
"""The standard deviation of the blur, in pixels. Unblurred, the cells' corners would become branches."""


@dataclass(frozen=True)
class Proposal:
    """The settings of one synthesis."""

    stroke_share: float
    """The share of the stroke at which the outer stationary points lie. 0 gives the linear synthesis."""
    stiffness_factor: float
    """The stiffness limit over the one that suits the coarse mesh. At the low stiffness that a job's own
    force implies, the members would be too thin for that mesh, and would vanish."""


PROPOSALS = (
    Proposal(stroke_share=0.0, stiffness_factor=3.0),
    Proposal(stroke_share=0.4, stiffness_factor=6.0),
)
"""A linear synthesis, which is robust, and one with large deflections, which can follow a curved path."""


def paper_layouts(domain: DesignDomain, proposal: Proposal, stopped: Callable[[], bool]) -> list[BeamLayout]:
    """Run one synthesis on this rank alone, and return a layout for each density threshold that gives one.

    The list is empty if the synthesis fails, or if the job has too few active x and y to give it a path.
    The synthesis ends early once `stopped` returns True.
    """
    nodal = _with_nodal_directions(domain.setup)
    if nodal is None or (setup := _coarse_setup(nodal, proposal)) is None:
        return []
    try:
        with Synthesis(setup, MPI.COMM_SELF) as synthesis:
            synthesis.run(lambda _iteration: stopped())
            density = synthesis.density()
    except SolverError:
        return []
    places = pixel_centres(domain)
    cells, inside = setup.mesh.nearest_cells(places.reshape(-1, 2))
    image = ndimage.gaussian_filter((density[cells] * inside).reshape(places.shape[:2]), _BLUR)
    layouts = (layout_of_image(domain, image >= threshold, ORIGIN) for threshold in _THRESHOLDS)
    return [layout for layout in layouts if layout]


def _with_nodal_directions(setup: Setup) -> Setup | None:
    """The set-up without its angles and carried points, which no single node of a density field has.

    None if the directions that are left do not make the job's motions.
    """
    assert setup.job is not None
    kept = [n for n, dof in enumerate(setup.dofs) if not dof.is_angle and dof.point not in setup.job.carried]
    if len(kept) <= setup.motions:
        return None
    curves = {setup.dofs[number].label: setup.motion.curves[number] for number in kept}
    try:
        motion = checked_motion(curves, setup.stationary, setup.stationary_b, setup.mesh.extent)
    except InputError:
        return None
    return replace(setup, dofs=tuple(setup.dofs[number] for number in kept), motion=motion, load_cases=())


def _coarse_setup(setup: Setup, proposal: Proposal) -> Setup | None:
    """The job as a problem for the synthesis, on a coarse mesh. None if no such mesh can be made."""
    coarse = coarsened(setup, float(np.sqrt(len(setup.mesh.cells) / _CELLS)))
    if coarse is None:
        return None
    problem = setup.problem
    suited_limit = proposal.stiffness_factor * suggested_limit(problem, coarse.mesh)
    settings = Optimization(
        stiffness_limit=max(problem.optimization.stiffness_limit, suited_limit),
        max_iterations=_ITERATIONS,
        symmetry="forbid" if problem.optimization.symmetry == "forbid" else "auto",
    )
    # Two motions get stationary points only in the corners of their ranges, for four solves and not nine.
    at_rest = {0.0} if setup.motions == 1 else set()
    a, *b = (
        tuple(sorted({*at_rest, *(proposal.stroke_share * end + 0.0 for end in ends)}))  # + 0.0 turns −0 to 0
        for ends in setup.ranges
    )
    problem = problem.model_copy(update={"optimization": settings})
    return replace(coarse, problem=problem, stationary=a, stationary_b=next(iter(b), ()))
