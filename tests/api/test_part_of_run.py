"""A run's part is verified against another job than its own."""

from pathlib import Path

import pytest
import shapely

import cmopt
from cmopt.errors import InputError
from cmopt.job.job import Job
from cmopt.problem.drawn_job import drawn_job
from cmopt.report.job.standing import as_drawn, as_made
from cmopt.verification.fit import with_misfits
from cmopt.verification.verify import verify

RUN = Path(__file__).parents[1] / "results" / "stored_jobs" / "format_1_finished"


@pytest.fixture
def verified_leaf(tmp_path):
    """The job and the verdict of a leaf on a stout foot, which hardly moves."""
    (tmp_path / "leaf.toml").write_text(
        """
        domain = { outline = [[0, 0], [32, 0], [32, 10], [0, 10]], thickness = 4 }
        material = { preset = "POM" }
        support = [{ box = [[0, 3], [0, 10]] }]
        point = [{ name = "tip", at = [30, 5], x = "-0.02 * a^2", y = "a" }]
        motion = { range = [0, 1] }
        drive = { by = "tip.y" }
        """
    )
    outline = shapely.box(0, 0, 3, 10) | shapely.box(0, 4.5, 31, 5.5)

    def verified(*overrides):
        job = Job(drawn_job(tmp_path / "leaf.toml", outline, overrides).setup, is_designed=False)
        return job, verify(job, outline, in_three_dimensions=False)

    return verified


def test_a_designed_part_does_not_work_where_it_departs_from_the_jobs_shapes():
    job = cmopt.load_problem(
        RUN / "problem.toml",
        [
            "domain.size=[40, 8]",
            'support=[{box = [[0, 6], [0, 8]]}, {box = [[0, 0], [40, 0]], fix = ["y"]}]',
            'region=[{box = [[20, 0], [24, 8]], keep = "void"}]',
            "point.out.hole=1.0",
            'mount.bolt="M4"',
        ],
    )
    part = cmopt.verify(job, RUN, quick=True)
    assert not part.works and part.origin == "the design in format_1_finished"
    for words in ("in a void region", "outside the design space", 'no hole at point "out"', "holes are 2.9"):
        assert sum(words in fault for fault in part.faults) == 1
    assert not any("The drawing has material" in warning for warning in part.warnings)


def test_a_part_that_meets_every_limit_but_has_other_bolts_does_not_work():
    part = cmopt.verify(cmopt.load_problem(RUN / "problem.toml", ['mount.bolt="M4"']), RUN, quick=True)
    assert all(check.met for check in part.requirements)
    assert (part.works, part.standing, as_drawn(part).tone) == (False, "does not work", "bad")
    assert as_made(part).tone == "bad" and part.made_line is None


def test_a_solid_region_in_a_window_between_members_is_missing():
    outline = cmopt.verify(RUN / "problem.toml", RUN, quick=True).piece
    windows = [shapely.Polygon(ring) & shapely.box(1, 1, 40, 16) for ring in outline.interiors]
    centre = shapely.maximum_inscribed_circle(max(windows, key=lambda it: it.area)).coords[0]
    region = f'region=[{{circle = {{centre = {list(centre)}, radius = 0.8}}, keep = "solid"}}]'
    part = cmopt.verify(cmopt.load_problem(RUN / "problem.toml", [region]), RUN, quick=True)
    assert part.faults[0].startswith("The part lacks material in a solid region")


def test_a_part_without_a_frame_misses_the_frame_and_must_lie_wholly_in_the_design_space(verified_leaf):
    def misfits(*overrides):
        job, verdict = verified_leaf(*overrides)
        return " ".join(with_misfits(job, verdict, has_frame=False).shape_faults)

    assert misfits("mount=false") == ""
    assert misfits() == "The part has no frame, which the job asks for."
    notched = "domain.outline=[[0, 3], [3, 3], [3, 0], [32, 0], [32, 10], [0, 10]]"
    assert "outside the design space" in misfits("mount=false", notched)


def test_the_bolts_are_converted_to_the_jobs_unit(tmp_path):
    (tmp_path / "job.toml").write_text(
        """
        units = "cm"
        domain = { size = [4.0, 1.6], thickness = 0.4 }
        material = { preset = "POM" }
        support = [{ box = [[0, 0.6], [0, 1.6]] }, { box = [[0, 0], [4, 0]], fix = ["y"] }]
        point = [{ name = "in", at = [0.2, 0], x = "a" }, { name = "out", at = [3.8, 0], x = "-a" }]
        motion = { range = [0, 0.05] }
        drive = { by = "in.x", max_force = 30 }
        requirements = { path_tolerance = 0.001 }
        mount = { bolt = "M2.5" }
        """
    )
    part = cmopt.verify(tmp_path / "job.toml", RUN, quick=True)
    assert part.works and part.verdict.on_bolts
    assert part.standing == "works as drawn, but was checked in its plane only"
    assert part.provenance.mount.bolts.diameter == pytest.approx(0.29)


def test_a_folder_without_a_part_is_refused():
    with pytest.raises(InputError, match="no part to verify"):
        cmopt.verify(RUN / "problem.toml", RUN.with_name("format_1_killed"))
