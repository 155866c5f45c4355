"""The notes and warnings that tell the user how a part is mounted."""

from collections.abc import Iterator, Sequence

import shapely
from shapely import Geometry

from cmopt.job.job import Job
from cmopt.mount.access import Corridor, needing_corridors
from cmopt.mount.attachments import Attachments
from cmopt.mount.frame import Frame
from cmopt.mount.seats import missing_seats
from cmopt.problem.actuator import Fitting, actuators_of
from cmopt.problem.bolts import Bolt
from cmopt.problem.point import ANGLE
from cmopt.problem.space import Held
from cmopt.wording import counted, place, shown


def notes_on(
    job: Job, attachments: Attachments, frame: Frame, bolt: Bolt | None, bolt_count: int
) -> Iterator[str]:
    """Sentences on the bolts, and on the room that the frame leaves for the actuator and the workpiece."""
    unit = job.setup.problem.units
    if bolt and bolt_count:
        size = f", for {bolt.name} bolts" if bolt.name else ""
        yield (
            f"The {'frame' if frame.rows else 'part'} has {counted(bolt_count, 'hole')} of {bolt.hole:.4g} "
            f"{unit}{size}, with room for washers of {bolt.washer:.4g} {unit}."
        )
    elif frame.rows:
        yield "The part is too small for a bolt, so its frame has no holes. Bond the frame's whole face."
    if job.space.holds:
        yield "A hand tool has no ground, and so no frame."
    if holes := attachments.own_holes:
        yield f"It is held by the job's own {counted(len(holes), 'hole')}, where it needs no frame."
    for corridor in {corridor.point: corridor for corridor in frame.crossed}.values():
        room = f"{corridor.length_outside:.3g} {unit} long and {corridor.width:.3g} {unit} wide"
        if corridor.is_drive:
            yield (
                f"The frame leaves the actuator a room {room}, outside the space at point "
                f"{shown(corridor.point)}. mount.actuator_room changes it."
            )
        else:
            what = f"point {shown(corridor.point)}" if corridor.point else "a void region"
            yield f"To join the supports, the frame has to pass {what}. It leaves a window there, {room}."


def warnings_on(
    job: Job,
    attachments: Attachments,
    frame: Frame,
    unmounted: Sequence[Held],
    bolt_count: int,
    corridors: Sequence[Corridor],
) -> Iterator[str]:
    """Sentences on what the mount does not provide. `unmounted` are the supports that it does not replace."""
    for held in unmounted:
        where = _centre(held.shape)
        if not held.shape.length:
            yield f"The pin at {where} is not mounted. Hold the part there, and leave it free to turn."
        elif not all(held.axes):
            yield (
                f"The rollers near {where} are not mounted. Guide the part there, so that it is held in "
                f"{'xy'[held.axes[1]]} and slides in {'yx'[held.axes[1]]}."
            )
        elif not shapely.dwithin(held.shape, attachments.own_holes, job.min_width / 10).any():
            yield (
                f"The clamped support near {where} is not mounted: no frame can reach it, and no bolt fits "
                "into it. Clamp or bond the part there, or make the support an area that a washer fits on."
            )
    if bolt_count == 1 and not attachments.own_holes:
        yield "There is room for one bolt only, so only friction keeps the part from turning about it."
    mount = job.setup.problem.mount
    if mount and mount.actuator_room and frame.rows:
        width = min((corridor.width for corridor in corridors if corridor.is_drive), default=0.0)
        if not needing_corridors(job):
            yield (
                "mount.actuator_room has no effect: the actuator stands on a seat or comes from out of the "
                "plane, and so does not pass through the frame."
            )
        elif width < mount.actuator_room[1] - job.space.hair:
            yield (
                f"mount.actuator_room asks for a width of {mount.actuator_room[1]:g}, and the part's feet "
                f"leave {width:.3g}. Move the supports further from the driven point."
            )


def actuator_notes(job: Job) -> Iterator[str]:
    """A sentence or two on how to attach each actuator that needs a flat or a hole."""
    unit, holes = job.setup.problem.units, {pad.point: pad.hole for pad in job.space.pads}
    for way in job.space.ways:
        flat = f"the flat of point {shown(way.actuator.point)}, at {_centre(shapely.Point(way.start))}"
        joint = (
            "Let the actuator's tip push on" if way.actuator.push else "Bond or clamp the actuator's end to"
        )
        yield f"{joint} {flat}, from {way.side}. The members leave it a way {way.width:.3g} {unit} wide."
        if way.has_seat:
            yield (
                f"The actuator stands on the seat at {_centre(way.seat_centre)}, which is parallel to that "
                f"flat and {way.seat_distance:.4g} {unit} from it. Shim or wedge the actuator to that length."
            )
    with_holes = {it.point: it for it in actuators_of(job.setup) if it.fitting is Fitting.HOLE}
    for name, actuator in with_holes.items():
        hole = f"the hole of {holes.get(name, 0):g} {unit} at point {shown(name)}, from out of the plane"
        if actuator.axis == ANGLE:
            yield f"Press or bond the actuator's shaft into {hole}, so that it cannot slip."
        else:
            yield f"Put the actuator's pin through {hole}. It should turn freely there, without play."


def seat_warnings(job: Job, piece: Geometry) -> Iterator[str]:
    """A sentence for each seat that the whole `piece` lacks."""
    for way in missing_seats(job, piece):
        yield (
            f"The actuator of point {shown(way.actuator.point)} has no seat: neither the part nor a frame "
            f"reaches the support at {_centre(way.seat_centre)}. Stand it on a face of your own there, or "
            "extend that support to the edge of the design space."
        )


def _centre(shape: Geometry) -> str:
    return place(shapely.get_coordinates(shape.centroid)[0].round(9), digits=4)
