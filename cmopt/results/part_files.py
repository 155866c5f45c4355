"""part.json and the CAD files of a run folder."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from cmopt import __version__
from cmopt.errors import SolverError
from cmopt.formats.cad.drawing import Drawing
from cmopt.formats.cad.dxf import dxf_file
from cmopt.formats.cad.step import step_file
from cmopt.formats.cad.stl import stl_file
from cmopt.formats.cad.svg import svg_file
from cmopt.formats.cad.three_mf import three_mf_file
from cmopt.outline.records import Part
from cmopt.problem.mirror import MirrorLine
from cmopt.results.atomic import write_atomic
from cmopt.results.drawing import drawing_of, job_drawing
from cmopt.results.figures import evaluation_figures, pose_figures, strict_json
from cmopt.results.folder import PART_SUMMARY, remove
from cmopt.results.job_figures import job_figures
from cmopt.results.job_part import JobPart

FORMAT_VERSION = 1
_WRITERS = {
    "part.dxf": dxf_file,
    "part.svg": svg_file,
    "part.stl": stl_file,
    "part.3mf": three_mf_file,
    "part.step": step_file,
}
PART_FILES = (*_WRITERS, PART_SUMMARY)


def write_part_files(
    folder: Path, part: Part, mirrors: Sequence[MirrorLine] = (), outdated: Iterable[str] = ()
) -> None:
    """Write the CAD files and part.json. `mirrors` complete a half model, but a job's part is always whole.

    The files that are `outdated` by the new part are deleted only once its own are ready. part.json is
    deleted first and written last, so that it never stands beside another part's drawings.
    """
    if isinstance(part, JobPart):
        drawing, mirrors, further = job_drawing(part), part.job.space.mirrors, job_figures(part)
    else:
        drawing, further = drawing_of(part, mirrors), {}
    files, failure = {}, None
    for name, writer in _WRITERS.items():
        try:
            files[name] = writer(drawing)
        except SolverError as error:  # Gmsh may fail on the STEP file, and the others are worth having
            failure = error
    figures = strict_json(_figures(part, drawing, bool(mirrors)) | further)
    files[PART_SUMMARY] = (json.dumps(figures, indent=2, allow_nan=False) + "\n").encode()
    remove(folder, (PART_SUMMARY, *(_WRITERS.keys() - files.keys())))
    remove(folder, (name for name in outdated if name not in files))
    for name, data in files.items():
        write_atomic(folder / name, data)
    if failure:
        raise failure


def _figures(part: Part, drawing: Drawing, mirrored: bool) -> dict[str, Any]:
    problem, strength = part.setup.problem, part.strength
    figures = {
        "format_version": FORMAT_VERSION,
        "cmopt_version": __version__,
        "name": problem.name,
        "works": part.works,
        "faults": part.faults,
        "warnings": None,
        "units": problem.units,
        "mirrored": mirrored,
        "area": drawing.outline.area,
        "volume": drawing.outline.area * drawing.thickness,
        "min_thickness": part.neck.thickness,
        "min_thickness_location": part.neck.at,
        "safety_factor": strength and strength.safety_factor,
        "safe_stroke_share": strength and strength.safe_stroke_share,
        "contacts": [{**pose_figures(contact.pose), "location": contact.at} for contact in part.contacts],
        "fidelity": part.fidelity and asdict(part.fidelity),
        "cells": len(part.setup.mesh.cells),
        "refinement": part.refinement and asdict(part.refinement),
        "active_dofs": [dof.label for dof in part.setup.dofs],
        "stationary_points": [],
        "path_error": None,
        "max_von_mises": None,
    }
    if part.evaluation:
        figures |= evaluation_figures(part.evaluation)
    return figures | {"warnings": part.warnings}
