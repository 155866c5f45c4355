"""The mesh of the final check: fine enough for the peak stress, and shown to be so for the stiffnesses."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from cmopt.arrays import Floats
from cmopt.errors import InputError, SolverError
from cmopt.evaluation.stress import singular_cells
from cmopt.meshing.fitted import free_edges
from cmopt.outline.fitted import fitted_setup, refined_setup
from cmopt.outline.layout import Layout
from cmopt.outline.records import Refinement
from cmopt.outline.sensitivity import sensitivities
from cmopt.outline.trial import Trial
from cmopt.outline.verdict import MOST_REFINEMENT_CHANGE
from cmopt.parallel import Team, on_root
from cmopt.problem.setup import Setup

_HOT = 0.7
"""An edge with this share of the highest strain may turn out to hold the peak."""
_MOST_CELLS_TO_REFINE_AGAIN = 12_000


def converged(trial: Trial, layout: Layout, team: Team) -> tuple[Setup, Refinement | None]:
    """A setup whose refinement hardly moves the figures, and how far it does move them. Collective."""
    fitted = trial.fitted
    try:
        fitted = on_root(team.world, lambda: detailed(trial, layout))
        coarse = _stiffnesses(fitted, team)
        while True:
            finer = refined_setup(fitted, layout, trial.outline)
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
    return np.array([point.stiffnesses[:2] for point in sensitivities(fitted, team)])


def detailed(trial: Trial, layout: Layout) -> Setup:
    """The trial's setup, meshed again with smaller cells in the fillets that are strained most."""
    fitted, mesh = trial.fitted, trial.fitted.mesh
    places = mesh.nodes[free_edges(mesh.cells, fitted.fixed)].mean(axis=1)
    singular = singular_cells(fitted, layout.singular_radius)[KDTree(mesh.centres).query(places)[1]]
    loaded = [
        point.strains
        for pose, point in zip(fitted.poses, trial.sensitivities, strict=True)
        if not pose.is_rest
    ]
    strains = np.abs(loaded or [point.stiffness_rates[0] ** 0.5 for point in trial.sensitivities]).max(axis=0)
    hot = ~singular & (strains >= _HOT * strains[~singular].max(initial=0))
    try:
        return fitted_setup(fitted, layout, trial.outline, places[hot])
    except InputError:
        return fitted
