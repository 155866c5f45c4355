"""Solves a written part with CalculiX, along its stroke and at rest, for the figures that part.json has."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import ccx
import numpy as np
from calculix_model import Model, WrittenPart

from cmopt.problem.motion import Pose

_GRAVITY = 9806.65
"""In mm/s²."""
_INCREMENTS = 6
"""To each end of the range, at least. The path's error is the worst of these."""
_ADDED_WEIGHT = 0.25
"""The share of gravity that is added at the end of the stroke to find the sag there. More would leave the
linear range of a soft part, and less would be lost in the seven digits that CalculiX prints."""
_PRINT = (ccx.card("NODE PRINT,NSET=POINTS", ["U"]), ccx.card("NODE PRINT,NSET=ACTUATORS", ["RF"]))


@dataclass(frozen=True, eq=False)
class Figures:
    """As in part.json, and in the problem's units. They are without friction, load cases and workpieces."""

    path_error: float
    side_force: float | None
    """None unless the coupling holds its point across the actuator's axis."""
    unloaded_force: list[float]
    end_displacements: list[float]
    out_of_plane_stiffness: dict[str, float]
    frequency: float
    sag: np.ndarray
    """Gravity's axis × points × (x, y, angle, z): the largest at rest and at the ends of the stroke."""


@dataclass(frozen=True, eq=False)
class _Case:
    gravity: np.ndarray
    """In mm/s²."""
    misalignment: np.ndarray
    """Along each of `Setup.directions`."""


@dataclass(frozen=True, eq=False)
class _Stroke:
    """The increments from rest to one end of the range. Arrays are increments × sides × directions."""

    errors: np.ndarray
    displacements: np.ndarray
    forces: np.ndarray
    sag: np.ndarray | None


def figures_of(part: WrittenPart, fineness: int = 1, plain: bool = False) -> Figures:
    """With `plain`, the material is CalculiX's plain elastic one in place of its neo-Hookean one."""
    setup, job = part.setup, part.job
    whole, (nominal, *others) = Model(part, True, fineness), _cases(part)
    ends = [end for end in product(*setup.ranges) if any(end)]
    strokes = {end: _stroke(whole, nominal, np.array(end), not plain, with_sag=True) for end in ends}
    every, upper_half = list(strokes.values()), Model(part, False, fineness) if others else whole
    for case, end in product(others, ends):
        model = whole if case.gravity[2] else upper_half
        every.append(_stroke(model, case, np.array(end), not plain, with_sag=False))
    errors, forces = np.vstack([it.errors for it in every]), np.vstack([it.forces for it in every])

    drifting = [direction for name in job.all_places for direction in part.across_mirrors(name)]
    outputs = np.setdiff1d([*setup.lengths, *drifting], [*job.driven, *job.coupling.held]).astype(int)
    borne = [[it for it in across if it in job.coupling.held] for across in job.coupling.across]
    side_forces = [float(np.linalg.norm(forces[..., own], axis=2).max()) for own in borne if own]
    last = strokes[tuple(high or low for low, high in setup.ranges)]
    stiffness, frequency, sag = _at_rest(whole)
    return Figures(
        float(np.linalg.norm(errors[..., outputs], axis=2).max()),
        max(side_forces, default=None),
        (job.direction * last.forces[-1, 0, job.driven]).tolist(),
        last.displacements[-1, 0, : len(setup.dofs)].tolist(),
        stiffness,
        frequency,
        np.max([sag, *(it.sag for it in every if it.sag is not None)], axis=0),
    )


def _cases(part: WrittenPart) -> list[_Case]:
    """The nominal case, and then each way of gravity with the actuators off to each side."""
    job, along = part.job, np.eye(len(part.setup.directions))
    ways = [float(f"{way[0]}1") * _GRAVITY * np.eye(3)["xyz".index(way[1])] for way in job.gravity]
    ways, aligned = ways or [np.zeros(3)], 0 * along[0]
    if not job.coupling.misalignment:
        return [_Case(way, aligned) for way in ways]
    offsets = [
        [sign * job.coupling.misalignment * along[direction] for direction in across for sign in (1, -1)]
        for across in dict.fromkeys(job.coupling.across)
        if across
    ]
    return [
        _Case(ways[0], aligned),
        *(_Case(way, sum(own, aligned)) for way, *own in product(ways, *offsets)),
    ]


def _step(*cards: str, increments: int | None = None) -> Iterator[str]:
    """A static step. It is linear without `increments`, and else has large displacements."""
    if increments:
        yield ccx.card("STEP,NLGEOM,INC=1000")
        yield ccx.card("STATIC", [1 / increments, 1.0, 1e-4, 1 / increments])
    else:
        yield from (ccx.card("STEP"), ccx.card("STATIC"))
    yield from (*cards, *_PRINT, ccx.card("END STEP"))


def _stroke(model: Model, case: _Case, end: np.ndarray, softens: bool, with_sag: bool) -> _Stroke:
    """The weight and the misalignment come on from time 0 to 1, and the drive goes to `end` by time 2."""
    setup = model.part.setup
    shares = np.linspace(0, 1, 16 * _INCREMENTS + 1)
    imposed = setup.desired_in_all_directions(Pose(*(share * end)) for share in shares) + case.misalignment
    cards, driving = list(model.cards(softens)), []
    for actuator in model.actuators:
        name, travel = f"TRAVEL{actuator.node}", model.travel(actuator, imposed[:, actuator.direction])
        rows = zip(1 + shares, travel, strict=True)
        cards.append(ccx.card(f"AMPLITUDE,NAME={name},TIME=TOTAL TIME", [0.0, 0.0], *rows))
        driving.append(ccx.card(f"BOUNDARY,AMPLITUDE={name}", [actuator.node, 1, 1, 1.0]))
    cards += _step(*driving, *model.weight(case.gravity), increments=1)
    cards += _step(*driving, increments=_INCREMENTS)
    # The state without added weight is solved again after a small step, which leaves a smaller residual.
    for added in _ADDED_WEIGHT * _GRAVITY * np.eye(4, 3)[[0, 3, 1, 2]] if with_sag else ():
        cards += _step(*driving, *model.weight(case.gravity + added), increments=1)

    printed = ccx.solve(cards)
    moved, reactions = (dict(ccx.tables(printed, quantity)) for quantity in ("displacements", "forces"))
    times, names = [time for time in moved if 1 <= time <= 2], list(model.points)
    points, axes = np.transpose([(names.index(it.point), it.axis) for it in setup.directions])
    displacements = np.array([model.displacements(moved[time])[:, points, axes] for time in times])
    desired = setup.desired_in_all_directions(Pose(*((time - 1) * end)) for time in times)
    forces = np.array([model.forces(reactions[time], moved[time]) for time in times])
    sag = None
    if with_sag:
        along_x, without, along_y, along_z = (model.displacements(moved[time]) for time in (3, 4, 5, 6))
        sag = np.abs([along_x, along_y, along_z] - without).max(axis=1) / _ADDED_WEIGHT
    return _Stroke(displacements - desired[:, None], displacements, forces, sag)


def _at_rest(model: Model) -> tuple[dict[str, float], float, np.ndarray]:
    """The stiffness along z of each point that has material, the first natural frequency, and the sag."""
    part, cards = model.part, [*model.cards(softens=False), *model.masses()]
    loaded = {name: model.points[name][0].number for name in part.job.places}
    for node in loaded.values():
        cards += _step(ccx.card("CLOAD,OP=NEW", [node, 3, 1.0]))
    for gravity in _GRAVITY * np.eye(3):
        cards += _step(*model.weight(gravity))
    printed = ccx.solve([*cards, ccx.card("STEP"), ccx.card("FREQUENCY", [2]), ccx.card("END STEP")])
    steps = [at for _, at in ccx.tables(printed, "displacements")]
    stiffness = {
        name: float(part.mm / part.newtons / at[node][2])
        for (name, node), at in zip(loaded.items(), steps, strict=False)
    }
    sag = np.abs([model.displacements(at) for at in steps[len(loaded) : len(loaded) + 3]]).max(axis=1)
    return stiffness, ccx.first_frequency(printed), sag
