"""From a density field to a sharp part that has been checked."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cmopt.arrays import Floats
from cmopt.errors import SolverError
from cmopt.evaluation.evaluate import evaluate_part
from cmopt.evaluation.records import Evaluation
from cmopt.geometry.thickness import thinnest
from cmopt.outline import verdict
from cmopt.outline.contact import find_contacts
from cmopt.outline.convergence import converged
from cmopt.outline.layout import Layout
from cmopt.outline.records import Contact, Part
from cmopt.outline.strength import strength_of
from cmopt.outline.tuning import Tuning
from cmopt.parallel import Team, on_root
from cmopt.problem.mirror import mirror_lines
from cmopt.problem.setup import Setup
from cmopt.stack import MPI


def make_part(
    setup: Setup, density: Floats, field: Evaluation, comm: MPI.Comm, say: Callable[[str], None]
) -> Part:
    """The part for a design whose evaluation is `field`. Collective; only rank 0 gets the fields.

    `say` is called on every rank with the name of each step as it begins.
    """
    layout = on_root(comm, lambda: Layout.of(setup, density))
    team = Team.split(comm, len(setup.poses))
    try:
        trial = Tuning(setup, density, layout, field.stationary_points, team, say).best()
        neck = on_root(comm, lambda: thinnest(trial.outline))
        part = Part(trial.outline, trial.fitted, neck, None, None, None, None, (), trial.faults, ())
        if trial.faults:
            return part
        say("Analysing it on a finer mesh")
        fitted, refinement = converged(trial, layout, team)
    finally:
        team.free()

    say("Following its paths and load cases")
    try:
        evaluation = evaluate_part(fitted, comm, excluded_radius=layout.singular_radius)
    except SolverError as error:
        return replace(part, faults=(f"The part could not be analysed. {error}",))
    assert evaluation.kinematics is not None
    part = replace(
        part,
        setup=fitted,
        evaluation=replace(evaluation, volume_fraction=trial.outline.area / float(setup.mesh.areas.sum())),
        strength=strength_of(fitted, evaluation.kinematics),
        fidelity=verdict.fidelity_of(evaluation, field),
        refinement=refinement,
        contacts=on_root(comm, lambda: _contacts(setup, fitted, evaluation)),
    )
    return replace(part, faults=tuple(verdict.faults(part)), warnings=tuple(verdict.warnings(part, layout)))


def _contacts(setup: Setup, fitted: Setup, evaluation: Evaluation) -> tuple[Contact, ...]:
    """Along the natural path and at the stationary points."""
    kinematics, points = evaluation.kinematics, evaluation.stationary_points
    assert kinematics is not None and kinematics.frames is not None
    moved = np.zeros((len(kinematics.natural.a), *fitted.mesh.nodes.shape))
    moved[:, kinematics.frames.nodes] = kinematics.frames.displacement
    poses = [*kinematics.natural.poses, *(point.pose for point in points)]
    held = np.array([point.displacement for point in points])
    return find_contacts(fitted.mesh, poses, np.concatenate([moved, held]), mirror_lines(setup))
