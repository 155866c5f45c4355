"""The notes and warnings that tell the user how a part is mounted."""

from collections.abc import Iterator, Sequence

import shapely
from shapely import Geometry

from cmopt.job.job import Job
from cmopt.mount.access import Corridor
from cmopt.mount.attachments import Attachments
from cmopt.mount.frame import Frame
from cmopt.problem.bolts import Bolt
from cmopt.problem.space import Held
from cmopt.wording import counted, shown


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
        where = _centre_as_text(held.shape)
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
        if width < mount.actuator_room[1] - job.space.hair:
            yield (
                f"mount.actuator_room asks for a width of {mount.actuator_room[1]:g}, and the part's feet "
                f"leave {width:.3g}. Move the supports further from the driven point."
            )


def _centre_as_text(shape: Geometry) -> str:
    x, y = shapely.get_coordinates(shape.centroid)[0].round(9) + 0.0  # Adding zero turns −0 into 0.
    return f"({x:.4g}, {y:.4g})"
