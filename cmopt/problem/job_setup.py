"""Completes the set-up of a job: its requirements, a hand tool's holds, and the pads at its points."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from cmopt.errors import InputError
from cmopt.problem.access import seat_warnings
from cmopt.problem.contradictions import check_path_inside, require_consistent
from cmopt.problem.designable import check_point_spacing, require_sound_geometry
from cmopt.problem.drive import Drive
from cmopt.problem.driven import driven_directions
from cmopt.problem.hand_tool import has_no_ground, held_by_hand
from cmopt.problem.job_advice import job_advice
from cmopt.problem.job_lengths import check_mount, require_plausible_lengths
from cmopt.problem.job_reading import ForceColumn, job_notes, read_job
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.motion import Curve
from cmopt.problem.pads import POINT_DISC, Pad, fitting_notes, pads_of
from cmopt.problem.pin_ring import allowed_stress, least_ring, pin_force, ring_stress
from cmopt.problem.restraint import require_held, rigid_freedom
from cmopt.problem.setup import ActiveDof, Purpose, Setup
from cmopt.problem.space import Space
from cmopt.wording import shown


def with_job(
    setup: Setup, drive: Drive, curves: dict[ActiveDof, Curve], force_column: ForceColumn | None
) -> Setup:
    """The set-up with its `job`. `curves` are the desired displacements of the active directions."""
    if rigid_freedom(setup.mesh, setup.fixed) and has_no_ground(setup):
        setup = held_by_hand(setup, curves, [setup.dofs[it] for it in driven_directions(setup, drive)[0]])
    job = read_job(setup, drive, force_column)
    points = {name: setup.point_nodes[name] for name in job.places}
    setup = replace(setup, job=job).with_remarks(job_notes(setup, job))
    require_consistent(setup, job)
    if setup.purpose is Purpose.DRAWING:
        # What is joined to what is a matter of the drawing, not of the job's void regions.
        require_held(setup.mesh, setup.fixed, np.zeros_like(setup.void), points)
        return setup.with_remarks(warnings=job_advice(setup, job))

    require_held(setup.mesh, setup.fixed, setup.void, points)
    check_mount(setup, job)
    if setup.purpose is Purpose.DESIGN:
        require_plausible_lengths(setup, job)
    space = Space.of(setup)
    if setup.purpose is Purpose.DESIGN:
        require_sound_geometry(setup, space)
        setup = setup.with_remarks(warnings=list(check_path_inside(setup, job, space)))
        setup = setup.with_remarks(warnings=check_point_spacing(job, space))
    setup = setup.with_remarks(fitting_notes(setup), seat_warnings(space.ways, setup.problem.units))
    for pad in space.pads:
        setup = _with_ring_sized(setup, pad)
    if space.pads:
        space = Space.of(setup)
        in_pads = shapely.intersects_xy(
            shapely.union_all([pad.shape for pad in space.pads]), *setup.mesh.centres.T
        )
        setup = replace(setup, solid=setup.solid | in_pads & ~setup.void)
    if setup.problem.optimization.symmetry == "require" and space.symmetry is None:
        raise InputError(
            "optimization.symmetry: a symmetric part is demanded, but the job's design space, supports, "
            "regions or motion are not symmetric about any middle line. Make them so, or set symmetry = "
            '"auto".'
        )
    return setup.with_remarks(warnings=job_advice(setup, job))


def _with_ring_sized(setup: Setup, pad: Pad) -> Setup:
    """The set-up with the pad wide enough for its pin and a note, or as it was and with a warning."""
    job, problem = setup.job, setup.problem
    assert job is not None
    if not pad.hole:
        return setup
    force, allowed = _largest_force(setup, pad), allowed_stress(job)
    stress = ring_stress(force, pad.hole, min(pad.size), problem.domain.thickness)
    if stress <= allowed:
        return setup
    overload = (
        f"The ring round the hole of point {shown(pad.point)}, {min(pad.size):g} {problem.units} across, "
        f"would reach a stress of about {stress:.3g} under a loose pin that bears {force:.3g} "
        f"{UNIT_SETS[problem.units].force}"
    )
    diameter = least_ring(force, pad.hole, problem.domain.thickness, allowed)
    if diameter is None:
        fault = "no ring is enough for so thin a pin. Widen the hole, or raise domain.thickness."
        return setup.with_remarks(warnings=[f"{overload}, and {fault}"])
    widened = replace(setup, job=replace(job, least_rings={**job.least_rings, pad.point: diameter}))
    if not _has_room(widened, pad):
        fault = f"there is no room for the {diameter:g} that it needs. Make room, or raise domain.thickness."
        return setup.with_remarks(warnings=[f"{overload}, and {fault}"])
    return widened.with_remarks([f"{overload}, so it is widened to {diameter:g} {problem.units}."])


def _largest_force(setup: Setup, pad: Pad) -> float:
    """The force on the whole part's pin. A half model's forces are half of that on its line of symmetry."""
    return float(2 ** Space.of(setup).on_mirrors(pad.centre).bit_count() * pin_force(setup, pad.point))


def _has_room(widened: Setup, stated: Pad) -> bool:
    """Whether a widened pad is still accepted, and takes in no other point that was clear of it."""
    assert widened.job is not None
    try:
        require_sound_geometry(widened, Space.of(widened))
    except InputError:
        return False
    wide = next(pad for pad in pads_of(widened) if pad.point == stated.point)
    places = shapely.points(list(widened.job.places.values()))
    radius = POINT_DISC * widened.job.min_thickness
    return not (
        shapely.dwithin(wide.shape, places, radius) & ~shapely.dwithin(stated.shape, places, radius)
    ).any()
