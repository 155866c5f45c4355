"""The shop drawing, read back from its PDF file."""

import io
import json
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from pypdf import PdfReader

import cmopt
from cmopt.api.clock import Clock
from cmopt.api.job_outputs import outcome_of, write_job_outputs
from cmopt.errors import SolverError
from cmopt.formats.cad.drawing import Drawing
from cmopt.geometry.thickness import thinnest
from cmopt.problem.mirror import MirrorLine
from cmopt.report.sheet import drive
from cmopt.report.sheet.facts import DriveArrow, Topic
from cmopt.report.sheet.features import features_of
from cmopt.report.sheet.holes import holes_of
from cmopt.report.sheet.job_facts import job_facts
from cmopt.report.sheet.lettering import Font
from cmopt.report.sheet.page import Page
from cmopt.report.sheet.part_facts import decimals_for, part_facts
from cmopt.report.sheet.write import sheet_pdf
from cmopt.stack import MPI
from cmopt.verification.checks import Status

JOB = """
name = "Leaf for $5 and $x^2$"
edge_offset = -0.05
domain = { thickness = 12.0 }
material = { youngs_modulus = 1000.0, poisson_ratio = 0.0, yield_strength = 100.0 }
support = [{ box = [[0, 0], [0, 8]] }]
point = [{ name = "tip", at = [30, 4], x = "-0.02 * a^2", y = "-a" }]
motion = { range = [0.0, 0.5] }
drive = { by = "tip.y", max_force = 1.0 }
optimization = { min_thickness = 0.8, symmetry = "forbid" }
"""
MM = 25.4 / 72


@pytest.fixture(scope="module")
def verified(tmp_path_factory):
    home = tmp_path_factory.mktemp("sheet")
    (home / "leaf.toml").write_text(JOB)
    leaf = shapely.box(0, 3.5, 31, 4.5)
    return home / "out", cmopt.verify(home / "leaf.toml", leaf, home / "out", quick=True)


@pytest.fixture(scope="module")
def facts_of(verified):
    """The facts of any outline, with the leaf's material and verdict."""
    part, verdict = verified[1], job_facts(verified[1]).verdict

    def build(outline, millimetres=1.0, thickness=3.0, points=(), bolts=()):
        drawing, neck = Drawing("", outline, thickness, millimetres, (), points), thinnest(outline)
        decimals = decimals_for(drawing, neck.thickness)
        features = features_of(drawing, holes_of(drawing, decimals, bolts, "M3"), neck)
        return part_facts(part.job.setup, drawing, features, decimals, verdict)

    return build


def page_of(pdf):
    (page,) = PdfReader(io.BytesIO(pdf)).pages
    return page


def text_of(pdf):
    return " ".join(page_of(pdf).extract_text().split())


def first_path_with(page, corners):
    """The vertices, in mm, of the first path that has so many."""
    vertices = []
    for operands, operator in page.get_contents().operations:
        if operator in (b"m", b"l"):
            vertices = [*vertices * (operator == b"l"), [float(it) * MM for it in operands]]
        elif operator == b"h" and len(vertices) == corners:
            return np.array(vertices)


def plate_with_holes(count):
    centres = [complex(10 + 10 * (it % 8), 10 + 10 * (it // 8)) for it in range(count)]
    holes = [shapely.Point(it.real, it.imag).buffer(1.7, quad_segs=16) for it in centres]
    return shapely.box(0, 0, 90, centres[-1].imag + 10) - shapely.union_all(holes), centres


def test_the_sheet_gives_the_figures_of_part_json(verified):
    folder, _ = verified
    text = text_of((folder / "drawing.pdf").read_bytes())
    figures = json.loads((folder / "part.json").read_text())
    force = next(row["found"] for row in figures["requirements"] if row["name"] == "max_force")
    for words in (
        "Leaf for $5 and $x^2$",
        "31.00 × 1.00 × 12 mm",
        f"Thinnest wall {figures['min_thickness']:.2f} mm",
        f"Move “tip” 0.5 mm in −Y. Drive force {force:#.3g} N (asked ≤ 1 N).",
        "MATERIAL not stated; E = 1,000 MPa PROCESS not stated",
        f"±{figures['as_made']['wall_tolerance']:g} mm is only a default",
        "0.05 mm inside its drawing, use compensated.*",
        "Round holes: none",
        "At the places marked “held”",
        "NOT FULLY CHECKED",
        "The part works as drawn, but was checked in its plane only.",
    ):
        assert words in text
    assert 'href="drawing.pdf"' in (folder / "report.html").read_text("utf-8")


def test_the_same_part_gives_the_same_bytes(verified):
    folder, part = verified
    pdf = sheet_pdf(job_facts(part))
    assert pdf == (folder / "drawing.pdf").read_bytes() and b"Date" not in pdf
    assert not page_of(pdf).images


def test_a_shaft_gets_its_turn_and_its_moment_and_a_process_its_tolerance(tmp_path):
    job = JOB.replace('x = "-0.02 * a^2", y = "-a"', 'y = "-0.26 * a", angle = "-a"')
    job = job.replace('"tip.y", max_force', '"tip.angle", max_moment').replace("edge_offset = -0.05", "")
    (tmp_path / "shaft.toml").write_text(f'process = "filament printing"{job}')
    facts = job_facts(cmopt.verify(tmp_path / "shaft.toml", shapely.box(0, 3.5, 31, 4.5), quick=True))
    assert facts.drives == (DriveArrow("tip", 30 + 4j, None, (-1,)),)
    assert facts.notes[Topic.DRIVE].startswith("Turn “tip” 0.5° clockwise. Moment on the drive 0.")
    assert (facts.process, facts.tolerance) == ("filament printing", "±0.02\xa0mm")
    assert "default" not in facts.notes[Topic.EDGES] and "compensated" not in facts.notes[Topic.GEOMETRY]


def test_a_part_that_misses_a_requirement_says_that_it_does_not_work(verified):
    part, fault = verified[1], "Drive force: 2 N is over the limit."
    checks = (replace(part.requirements[0], status=Status.MISSED), *part.requirements[1:])
    failing = replace(part, verdict=replace(part.verdict, checks=checks), faults=(fault,) * 50)
    text = text_of(sheet_pdf(job_facts(failing)))
    assert f"DOES NOT WORK – DO NOT MAKE The part does not work. {fault}" in text
    assert "STATUS does not work" in text and "NOT FULLY CHECKED" not in text


def test_a_failure_in_the_sheet_costs_no_other_file_and_leaves_no_old_sheet(verified, tmp_path, monkeypatch):
    monkeypatch.setattr("cmopt.report.sheet.write.draw_views", lambda *_: 1 / 0)
    (tmp_path / "drawing.pdf").write_text("of another part")
    part, comm = verified[1], MPI.COMM_SELF
    with pytest.raises(SolverError, match=r"are complete, but drawing\.pdf could not be drawn"):
        write_job_outputs(tmp_path, part, outcome_of(part, "verified"), (), False, "Done", Clock(comm), comm)
    names = {path.name for path in tmp_path.iterdir()}
    assert {"part.dxf", "part.json", "design.png"} <= names and "drawing.pdf" not in names


@pytest.mark.parametrize(
    ("width", "millimetres", "scale", "paper"),
    [
        (100, 1.0, "1:1", (297, 210)),
        (190, 1.0, "1:1", (420, 297)),
        (1200, 1.0, "1:10", (297, 210)),
        (2, 25.4, "2:1", (297, 210)),
        (1000, 0.001, "100:1", (297, 210)),
    ],
)
def test_the_stated_scale_is_true_on_the_page(facts_of, width, millimetres, scale, paper):
    angle = shapely.box(0, 0, width, width / 2) - shapely.box(width / 200, width / 10, width, width)
    pdf = sheet_pdf(facts_of(angle, millimetres, width / 20))
    page, (drawn, true) = page_of(pdf), map(int, scale.split(":"))
    assert f"Scale {scale} when printed on" in text_of(pdf)
    assert [page.mediabox.width * MM, page.mediabox.height * MM] == pytest.approx(paper)
    expected = np.array([width, width / 2]) * millimetres * drawn / true
    assert np.ptp(first_path_with(page, 6), axis=0) == pytest.approx(expected, abs=1e-3)


def test_forty_holes_are_tagged_and_listed_with_their_places_and_uses(facts_of):
    plate, centres = plate_with_holes(40)
    facts = facts_of(plate, points=(("crank", np.array([80.0, 50.0])),), bolts=centres[:38])
    *bolts, pin, other = facts.features.holes
    assert {(hole.tag[0], hole.use) for hole in bolts} == {("A", "M3 bolt")}
    assert (pin.tag, pin.use, other.tag, other.use) == ("B1", "pin at crank", "C1", "")
    assert (pin.centre, pin.diameter) == (pytest.approx(80 + 50j), pytest.approx(3.4, abs=0.01))
    text = text_of(sheet_pdf(facts))
    assert all(len(re.findall(rf"{hole.tag}(?!\d)", text)) >= 2 for hole in facts.features.holes)
    assert "B1 80.00 50.00 3.40 pin at crank" in text and "…" not in text


def test_a_far_origin_gives_way_to_the_parts_corner_as_the_datum(facts_of):
    plate = shapely.transform(plate_with_holes(1)[0], lambda places: places + [1000, -500])
    text = text_of(sheet_pdf(facts_of(plate)))
    assert "A1 10.00 10.00 3.40" in text and "(1000.00, −500.00) in part.dxf" in text


def test_distinct_walls_the_gap_and_the_tightest_radius_are_found(facts_of):
    slots = [(0.8, 5.0), (40, 41.5), (75, 79.0)]
    cuts = [
        shapely.box(left + 0.5, 5.5, right - 0.5, 24.5).buffer(0.5, quad_segs=12) for left, right in slots
    ]
    features = facts_of(shapely.box(0, 0, 80, 30) - shapely.union_all(cuts)).features
    assert [wall.size for wall in features.walls] == pytest.approx([0.8, 1.0])
    assert abs(features.walls[0].across.real) == pytest.approx(1)
    assert 1 <= features.gap.size <= 1.5 and features.corner.radius == pytest.approx(0.5, abs=0.01)
    assert facts_of(shapely.box(0, 0, 20, 20) - shapely.box(5, 5, 20, 20)).features.corner.radius == 0


@pytest.mark.parametrize(("axis", "senses"), [(1 + 0j, (1,)), (1j, (-1,)), (None, (-1,))])
def test_a_mirror_reverses_a_shaft_and_a_drive_across_its_line(axis, senses):
    image = drive._image(DriveArrow("handle", 3 + 2j, axis, (1,)), MirrorLine(1, 0.0, 1))
    assert image == DriveArrow("handle'", 3 - 2j, axis, senses)


def test_no_text_leaves_the_sheet_or_its_column(facts_of, monkeypatch):
    name = "Захват λ $\\frac$ (a)\\ 夹爪\n\x00😀" + "W" * 200
    facts = facts_of(plate_with_holes(50)[0], points=((name, np.array([10.0, 10.0])),))
    facts = replace(
        facts,
        name=name,
        drives=(DriveArrow(name[:24], 0j, None, (-1, 1)),),
        verdict=replace(facts.verdict, details=(name,) * 9),
        notes=dict.fromkeys(Topic, name * 9),
    )
    lines, draw_text = [], Page.text

    def record(page, at, words, font, align=0.0, upright=False):
        left = at.real - align * font.width(words)
        lines.append((page, left, left + font.width(words), at.imag))
        draw_text(page, at, words, font, align, upright)

    monkeypatch.setattr(Page, "text", record)
    text = text_of(sheet_pdf(facts))
    assert "Захват λ $\\frac$ (a)" in text and "part.dxf has the 2 not listed" in text
    # On A3, the border lies 10 mm from the edge, and the column of text starts at 275 mm.
    inside = [
        it[1:] for it in lines if it[0] is lines[-1][0] and 10 < it[3] < 287 and it[2] > 10 and it[1] < 410
    ]
    assert all(left > 10 and right < 410 and not left < 275 < right for left, right, _ in inside)
    # No two lines that start at the same place in the column lie on top of each other.
    heights = np.sort([height for left, _, height in inside if 275 < left < 279])
    assert np.diff(heights).min() > 2


def test_lines_break_at_spaces_but_not_between_a_figure_and_its_unit():
    font = Font(1.0)
    assert font.wrapped("a wall of 0.8\u00a0mm", font.width("a wall of 0.8 m"), 3) == [
        "a wall of",
        "0.8\u00a0mm",
    ]
