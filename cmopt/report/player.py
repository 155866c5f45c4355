"""What the page's player needs, packed small."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cmopt.arrays import Floats
from cmopt.geometry.curves import pieces, rings
from cmopt.problem.mirror import MirrorLine
from cmopt.problem.setup import Setup
from cmopt.report.scene import Scene, stress_colours
from cmopt.report.subject import Units
from cmopt.results.figures import strict_json

if TYPE_CHECKING:
    from cmopt.report.job.mount_marks import MountMarks

_STRESS_LEVELS = 32
_OPACITY_LEVELS = 6


def player_data(
    setup: Setup,
    scenes: Sequence[Scene],
    paths: Sequence[dict[str, Any] | None],
    mirrors: Sequence[MirrorLine],
    stress_scale: float,
    mount: MountMarks | None = None,
) -> dict[str, Any]:
    """Lengths are in extents of the domain, from its lower left corner, so the script needs no units.

    Each of `paths` has a, b, forces, deviation and selectivity, for the caption under its scene. A job's
    also has the `forceUnits`, and its `grip` with the `gripUnit`. With two motions, the figures are those of
    the scene's frames. A job's `mount` is drawn in place of the scenes' marks of supports.
    """
    mesh = setup.mesh
    origin, extent = mesh.nodes.min(axis=0), mesh.extent

    def rounded(values: Floats) -> Floats:
        return np.round(values / extent, 6)

    views = []
    for scene, path in zip(scenes, paths, strict=True):
        step = (float(np.abs(scene.displacement).max(initial=0)) or extent) / 32_000
        views.append(
            {
                "a": scene.a,
                "b": scene.b,
                "rim": scene.rim,
                "nodes": _packed((scene.nodes - origin) / extent, "<f4"),
                "corners": _packed(scene.corners, "<u2"),
                "opacity": _packed(np.ceil(scene.opacity * _OPACITY_LEVELS - 1).clip(0), "u1"),
                "step": step / extent,
                "displacement": _packed(np.rint(scene.displacement / step), "<i2"),
                "stress": _packed(np.rint(255 * np.minimum(scene.stress / stress_scale, 1)), "u1"),
                "supports": rounded(scene.supports.triangles(extent / 70) - origin),
                "clamped": scene.supports.clamped,
                "offMirror": scene.supports.off(mirrors),
                "names": scene.point_names,
                "points": rounded(scene.points - origin),
                "natural": rounded(scene.natural),
                "desired": rounded(scene.desired),
                "arms": scene.arms,
                "stops": [
                    {"corners": rounded(it.corners - origin), "travel": rounded(it.travel)}
                    for it in scene.stops
                ],
                "path": path,
            }
        )
    units = Units.of(setup)
    return dict(
        strict_json(
            {
                "views": views,
                "mirrors": [
                    {"axis": line.axis, "position": (line.position - origin[line.axis]) / extent}
                    for line in mirrors
                ],
                "mount": mount and _mount_data(mount, origin, extent),
                "colours": stress_colours(np.linspace(0, 1, _STRESS_LEVELS)).round(),
                "opacityLevels": _OPACITY_LEVELS,
                "units": {"length": units.length, "force": units.force},
            }
        )
    )


def _mount_data(mount: MountMarks, origin: Floats, extent: float) -> dict[str, Any]:
    def placed(places: ArrayLike) -> Floats:
        return np.round((np.asarray(places) - origin) / extent, 5)

    return {
        "still": [placed(ring) for piece in pieces(mount.still) for ring in rings(piece)],
        "holes": [
            {
                "tag": it.tag,
                "at": placed([it.centre.real, it.centre.imag]),
                "radius": it.diameter / 2 / extent,
            }
            for it in mount.holes
        ],
        "held": [placed(line) for line in mount.held],
        "arrows": [
            {"point": it.point, "line": placed(it.line), "twoWay": it.is_two_way} for it in mount.arrows
        ],
        "datum": placed(mount.datum),
    }


def _packed(values: np.ndarray, kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()
