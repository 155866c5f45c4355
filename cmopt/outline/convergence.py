"""The mesh of a part's final analysis: fine at the peak stress, and refined until the stiffnesses settle."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from cmopt.arrays import Floats
from cmopt.errors import InputError, SolverError
from cmopt.evaluation.stress import singular_cells
from cmopt.meshing.fitted import free_edges
from cmopt.outline.domain import OutlineDomain
from cmopt.outline.fitted import fitted_setup, refined_setup
from cmopt.outline.records import Refinement
from cmopt.outline.sensitivity import sensitivities
from cmopt.outline.trial import Trial
from cmopt.outline.verdict import MOST_REFINEMENT_CHANGE
from cmopt.parallel import Team, on_root
from cmopt.problem.setup import Setup

_HOT_SPOT_SHARE = 0.7
"""An edge with this share of the highest strain may turn out to hold the peak on a finer mesh."""
_MOST_CELLS_TO_REFINE_AGAIN = 12_000
"""This bounds the time, since each refinement has four times as many cells as the last."""


def converged_setup(trial: Trial, domain: OutlineDomain, team: Team) -> tuple[Setup, Refinement | None]:
    """The problem on a mesh of the trial's outline, and how much one more refinement changes its figures.

    The mesh is refined until the selectivity and the primary stiffness settle, or it has too many cells. The
    change is None if a mesh could not be solved. Collective.
    """
    fitted = trial.fitted
    try:
        fitted = on_root(team.world, lambda: remesh_hot_spots(trial, domain))
        coarse = _stiffnesses(fitted, team)
        while True:
            finer = refined_setup(fitted, domain, trial.outline)
            fine = _stiffnesses(finer, team)
            primary, secondary = (fine / coarse).T
            changes = float(np.abs(secondary / primary - 1).max()), float(np.abs(primary - 1).max())
            cells = len(finer.mesh.cells)
            if max(changes) < MOST_REFINEMENT_CHANGE or cells > _MOST_CELLS_TO_REFINE_AGAIN:
                return fitted, Refinement(*changes, cells)
            fitted, coarse = finer, fine
    except SolverError:
        return fitted, None


def _stiffnesses(fitted: Setup, team: Team) -> Floats:
    """The primary and the secondary stiffness at each stationary point (points × 2)."""
    return np.array([point.stiffnesses[:2] for point in sensitivities(fitted, team)])


def remesh_hot_spots(trial: Trial, domain: OutlineDomain) -> Setup:
    """The trial's setup with smaller cells in the most strained fillets, or unchanged if meshing fails."""
    fitted, mesh = trial.fitted, trial.fitted.mesh
    places = mesh.nodes[free_edges(mesh.cells, fitted.fixed)].mean(axis=1)
    singular = singular_cells(fitted, domain.singular_radius)[KDTree(mesh.centres).query(places)[1]]
    strains = [
        point.strains
        for pose, point in zip(fitted.poses, trial.sensitivities, strict=True)
        if not pose.is_rest
    ]
    # At rest nothing is strained, but the primary stiffness's gradient is E t ε² of the softest mode.
    strains = strains or [point.stiffness_gradients[0] ** 0.5 for point in trial.sensitivities]
    peaks = np.abs(strains).max(axis=0)
    is_hot = ~singular & (peaks >= _HOT_SPOT_SHARE * peaks[~singular].max(initial=0))
    try:
        return fitted_setup(fitted, domain, trial.outline, places[is_hot])
    except InputError:
        return fitted
