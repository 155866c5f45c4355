"""What the set-up of a job adds for its actuators, for the page to draw: pads, holes and the ways to them."""

from typing import Any

from cmopt.problem.space import Space
from cmopt.results.live import plain_shape


def fittings_of(space: Space) -> dict[str, Any]:
    """`pads` lists those that may differ from the file's, with a point's own keys `pad` and `hole`.

    Each of `ways` gives the side, 1 or −1, from which an actuator comes, and how far its flat lies from its
    point. `access` is the shape that those ways keep free.
    """
    centres = {pad.point: pad.centre for pad in space.pads}
    return {
        "pads": [
            {"point": pad.point, "pad": pad.size[0] if pad.is_round else pad.size, "hole": pad.hole}
            for pad in space.pads
            if pad.is_fitted or pad.hole
        ],
        "ways": [
            {
                "point": way.actuator.point,
                "axis": way.actuator.axis,
                "side": float(way.heading[way.actuator.axis]),
                "depth": float((way.start - centres[way.actuator.point]) @ way.heading),
            }
            for way in space.ways
        ],
        "access": plain_shape(space.access, space.extent),
    }
