"""A part with its thickness: the coarser mesh that is extruded, its models, and its kinds of mode."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from cmopt.arrays import Mask
from cmopt.errors import InputError, SolverError
from cmopt.mechanics.body import Body
from cmopt.mechanics.driven import DrivenModel, DrivenState
from cmopt.mechanics.extruded import ExtrudedModel, Symmetry
from cmopt.meshing.outline import mesh_outline
from cmopt.part.job.solid import Solid, support_marks
from cmopt.part.job.walk import glance
from cmopt.sizing.plan import Plan

ONE_LAYER, TWO_LAYERS = (1.0,), (0.7, 0.3)
"""In half the thickness. One gives stiffnesses and modes to about 1 %. What the depth does to a path needs a
second, for the rim of a leaf, which curls where its middle cannot."""
_COARSER = ((2.0, 3.0), (2.0, 2.5), (1.7, 3.0), (1.7, 2.3), (1.4, 2.5))
"""The mesher's coarseness, and the cells' size in walls, tried in turn. The first halves the cells."""
_MOST_PLAIN_CELLS = 250


@dataclass(frozen=True, eq=False)
class Slab:
    solid: Solid
    thickness: float
    plan: Plan
    flat: dict[int, DrivenState]
    """The plan's states in plane stress, on this very mesh."""

    @staticmethod
    def of(fine: Solid, plan: Plan) -> Slab:
        """Serial. Raises `SolverError` if the part cannot be followed."""
        return Slab(_coarser(fine), 0.0, plan, {}).as_thick_as(fine.site.setup.problem.domain.thickness)

    def as_thick_as(self, thickness: float) -> Slab:
        slab = replace(self, thickness=thickness)
        with slab.flat_model() as model:
            return replace(slab, flat=dict(glance(model, self.solid.site.setup, self.plan)))

    def flat_model(self) -> DrivenModel:
        job = self.solid.site.job
        return DrivenModel(_body(self.solid, self.thickness), job.driven, job.stiffness)

    def model(self, layers: tuple[float, ...]) -> ExtrudedModel:
        job = self.solid.site.job
        return ExtrudedModel(
            _body(self.solid, self.thickness), job.driven, job.stiffness, layers, self._anchored
        )

    def kinds(self, in_plane: bool) -> list[Symmetry]:
        solid, kinds = self.solid, []
        driven = solid.active_nodes[solid.site.job.driven]
        for opposed, sway in enumerate((solid.fixed, *solid.sways())):
            on_line = (sway != solid.fixed).any(axis=1)
            fixed = np.column_stack([sway, self._anchored | on_line])
            if not in_plane:  # a drive's guide does not keep the part from twisting
                guided = driven[on_line[driven]]
                fixed[guided, :2] &= ~solid.fixed[guided]
            kinds.append(Symmetry(fixed[: len(solid.mesh.nodes)], in_plane, opposed))
        return kinds

    @cached_property
    def _anchored(self) -> Mask:
        """The nodes that a real support holds, and not just the other half."""
        solid, real = self.solid, self.solid.fixed.copy()
        for line in solid.site.space.mirrors:
            real[line.clearance(solid.nodes) <= solid.site.min_width / 20, line.axis] = False
        return np.asarray(real.any(axis=1))


def _body(solid: Solid, thickness: float) -> Body:
    setup = solid.site.setup
    return Body(
        solid.mesh,
        solid.fixed[: len(solid.mesh.nodes)],
        solid.active_nodes,
        np.array([dof.axis for dof in setup.dofs]),
        setup.problem.material.youngs_modulus,
        setup.problem.material.poisson_ratio,
        thickness,
        curved=solid.curved,
    )


def _coarser(fine: Solid) -> Solid:
    """Or the same, if no coarser mesh can be made."""
    site, outline = fine.site, fine.meshed
    points = np.vstack([site.points, support_marks(site, outline)])
    for coarseness, walls in _COARSER:
        size = max(walls * site.min_width, np.sqrt(outline.area / _MOST_PLAIN_CELLS))
        with suppress(InputError, SolverError):
            mesh = mesh_outline(
                shapely.segmentize(outline, size),
                size,
                points=points,
                may_grade=False,
                coarse_holes=True,
                coarseness=coarseness,
            )
            return Solid.of(site, fine.outline, mesh)
    return fine
