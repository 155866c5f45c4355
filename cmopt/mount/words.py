"""What the user is told about a mount."""

from collections.abc import Iterator, Sequence

import shapely
from shapely import Geometry

from cmopt.job.job import Job
from cmopt.mount.access import Access
from cmopt.mount.footing import Footing
from cmopt.mount.frame import Framing
from cmopt.problem.bolts import Bolt
from cmopt.problem.space import Held
from cmopt.wording import counted, shown


def notes_on(job: Job, footing: Footing, framing: Framing, bolt: Bolt | None, count: int) -> Iterator[str]:
    unit = job.setup.problem.units
    if bolt and count:
        size = f", for {bolt.name} bolts" if bolt.name else ""
        yield (
            f"The {'frame' if framing.rows else 'part'} has {counted(count, 'hole')} of {bolt.hole:.4g} "
            f"{unit}{size}, with room for washers of {bolt.washer:.4g} {unit}."
        )
    elif framing.rows:
        yield "The part is too small for a bolt, so its frame has no holes. Bond the frame's whole face."
    if job.space.holds:
        yield "A hand tool has no ground, and so no frame."
    if footing.holes:
        yield f"It is held by the job's own {counted(len(footing.holes), 'hole')}, where it needs no frame."
    for way in {way.point: way for way in framing.crossed}.values():
        room = f"{way.length:.3g} {unit} long and {way.width:.3g} {unit} wide"
        if way.is_drive:
            yield (
                f"The frame leaves the actuator a room {room}, outside the space at point "
                f"{shown(way.point)}. mount.actuator_room changes it."
            )
        else:
            what = f"point {shown(way.point)}" if way.point else "a void region"
            yield f"To join the supports, the frame has to pass {what}. It leaves a window there, {room}."


def warnings_on(
    job: Job,
    footing: Footing,
    framing: Framing,
    left: Sequence[Held],
    bolt: Bolt | None,
    count: int,
    ways: Sequence[Access],
) -> Iterator[str]:
    """`left` are the supports that no bolt stands in for."""
    for held in left:
        where = _near(held.shape)
        if not held.shape.length:
            yield f"The pin at {where} is not mounted. Hold the part there, and leave it free to turn."
        elif not all(held.axes):
            yield (
                f"The rollers near {where} are not mounted. Guide the part there, so that it is held in "
                f"{'xy'[held.axes[1]]} and slides in {'yx'[held.axes[1]]}."
            )
        elif not shapely.dwithin(held.shape, footing.holes, job.min_width / 10).any():
            yield (
                f"The clamped support near {where} is not mounted: no frame can reach it, and no bolt fits "
                "into it. Clamp or bond the part there, or make the support an area that a washer fits on."
            )
    if bolt and count == 1 and not footing.holes:
        yield "There is room for one bolt only, so only friction keeps the part from turning about it."
    mount = job.setup.problem.mount
    if mount and mount.actuator_room and framing.rows:
        width = min((way.width for way in ways if way.is_drive), default=0.0)
        if width < mount.actuator_room[1] - job.space.hair:
            yield (
                f"mount.actuator_room asks for a width of {mount.actuator_room[1]:g}, and the part's feet "
                f"leave {width:.3g}. Move the supports further from the driven point."
            )


def _near(shape: Geometry) -> str:
    x, y = shapely.get_coordinates(shape.centroid)[0].round(9) + 0.0
    return f"({x:.4g}, {y:.4g})"
