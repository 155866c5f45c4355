"""Layouts from the paper's method: a short synthesis on a coarse grid, thinned to its centre lines."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy import ndimage

from cmopt.arrays import Floats, Mask
from cmopt.errors import SolverError
from cmopt.problem.advice import suggested_limit
from cmopt.problem.schema import Optimization
from cmopt.problem.setup import Setup
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.draft import Draft
from cmopt.sizing.layout import FREE, BeamLayout
from cmopt.stack import MPI
from cmopt.synthesis.coarsen import coarsened
from cmopt.synthesis.driver import Synthesis

ORIGIN = "the paper's method"
_CELLS, _ITERATIONS = 1500, 90
"""Enough for a layout to form. Its dimensions are not used."""
_THRESHOLDS = (0.2, 0.05)
"""Of the density. Faint members may be the best of a layout, or noise, so both readings are tried."""
_PIXELS = 100
"""Along the space."""
_SAME_JOINT = 0.08
"""Of the space's size: places closer than this are one joint."""
_STRAIGHT = 0.06
"""Of the space's size: a centre line that strays further from its chord gets a joint."""


@dataclass(frozen=True)
class Proposal:
    reach: float
    """The share of the stroke at which the outer stationary points lie. 0 is the linear synthesis."""
    stiffness: float
    """Over the limit that suits the grid. At a job's own force, the members would fade to dust."""


PROPOSALS = (Proposal(reach=0.0, stiffness=3.0), Proposal(reach=0.4, stiffness=6.0))


def paper_layouts(domain: DesignDomain, proposal: Proposal, stopped: Callable[[], bool]) -> list[BeamLayout]:
    """Serial. Empty if the method has nothing to say, as for a single direction, or finds no mechanism."""
    setup = _coarse_setup(domain.setup, proposal) if len(domain.setup.dofs) > 1 else None
    if setup is None:
        return []
    try:
        with Synthesis(setup, MPI.COMM_SELF) as synthesis:
            synthesis.run(lambda _iteration: stopped())
            density = synthesis.density()
    except SolverError:
        return []
    spacing = domain.extent / _PIXELS
    x, y = np.meshgrid(*(np.arange(low + spacing / 2, high, spacing) for low, high in domain.bounds.T))
    places = np.stack([x, y], axis=-1)
    cells, inside = setup.mesh.nearest_cells(places.reshape(-1, 2))
    picture = ndimage.gaussian_filter((density[cells] * inside).reshape(x.shape), 0.7)
    layouts = (frame_of_picture(domain, picture >= threshold, places) for threshold in _THRESHOLDS)
    return [layout for layout in layouts if layout]


def _coarse_setup(setup: Setup, proposal: Proposal) -> Setup | None:
    coarse = coarsened(setup, float(np.sqrt(len(setup.mesh.cells) / _CELLS)))
    if coarse is None:
        return None
    problem = setup.problem
    limit = max(
        problem.optimization.stiffness_limit, proposal.stiffness * suggested_limit(problem, coarse.mesh)
    )
    settings = Optimization(
        stiffness_limit=limit,
        max_iterations=_ITERATIONS,
        symmetry="forbid" if problem.optimization.symmetry == "forbid" else "auto",
    )
    # Two motions are taken in the corners alone, which are four solves and not nine.
    rest = {0.0} if setup.motions == 1 else set()
    a, *b = (tuple(sorted({*rest, *(proposal.reach * end + 0.0 for end in ends)})) for ends in setup.ranges)
    problem = problem.model_copy(update={"optimization": settings})
    return replace(coarse, problem=problem, stationary=a, stationary_b=next(iter(b), ()))


def frame_of_picture(domain: DesignDomain, material: Mask, places: Floats) -> BeamLayout | None:
    """The frame along the centre lines of some pixels, which lie at `places` (rows × columns × 2)."""
    draft = Draft(domain, domain.core)
    branches = _centre_lines(material, places)
    lines = [shapely.get_coordinates(branch.simplify(_STRAIGHT * domain.extent)) for branch in branches]
    # Joints on supports come first, so that one just beside a support is drawn onto it, and not the reverse.
    for place in (place for line in lines for place in line if _rail_at(draft, place) != FREE):
        _joint_at(draft, place)
    for line in sorted(lines, key=lambda line: -float(np.hypot(*(line[-1] - line[0])))):
        joints = [_joint_at(draft, place) for place in line]
        for first, second in zip(joints, joints[1:], strict=False):
            if draft.may_join(first, second):
                draft.add_member(first, second)
    for point, place in enumerate(domain.points):
        for other in np.argsort(np.hypot(*(np.array(draft.places) - place).T)).tolist():
            if not draft.neighbours(point) and draft.neighbours(other) and draft.may_join(point, other):
                draft.add_member(point, other)
    return draft.layout(ORIGIN)


def _centre_lines(material: Mask, places: Floats) -> list[shapely.LineString]:
    from skimage.morphology import skeletonize

    # Carried on beyond the edges, so that a member along one, or into one, keeps its centre line there.
    margin = _PIXELS // 10
    skeleton = skeletonize(np.pad(material, margin, mode="edge"))[margin:-margin, margin:-margin]
    rim = np.ones_like(material)
    rim[1:-1, 1:-1] = False
    skeleton |= material & rim & ~ndimage.binary_dilation(skeleton & ~rim, iterations=2)
    links = []
    for row, column in np.argwhere(skeleton).tolist():
        for down, right in ((0, 1), (1, 0), (1, 1), (1, -1)):
            there = (row + down, column + right)
            inside = there[0] < skeleton.shape[0] and 0 <= there[1] < skeleton.shape[1]
            shortcut = inside and down and right and (skeleton[row, there[1]] or skeleton[there[0], column])
            if inside and skeleton[there] and not shortcut:
                links.append([places[row, column], places[there]])
    return list(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(links)))) if links else []


def _joint_at(draft: Draft, place: Floats) -> int:
    domain = draft.domain
    near = _SAME_JOINT * domain.extent
    distances = np.hypot(*(np.array(draft.places) - place).T)
    distances[sorted(domain.stubs)] = np.inf
    if domain.space.solid.dwithin(shapely.Point(place), near / 4) and domain.moving_regions:
        return int(distances[: len(domain.core.places)].argmin())
    if distances.min() < near:
        return int(distances.argmin())
    return draft.add_joint(place, _rail_at(draft, place))


def _rail_at(draft: Draft, place: Floats) -> int:
    domain = draft.domain
    if not domain.anchor_rails:
        return FREE
    rail = draft.rail_near(place, domain.anchor_rails)
    return (
        rail
        if np.hypot(*(domain.rails[rail].nearest(place) - place)) < _SAME_JOINT * domain.extent / 2
        else FREE
    )
