"""The report on made parts: its bands, its walls and its words."""

import html
import re

import numpy as np
import pytest
import shapely

import cmopt
from cmopt.report.files import REPORT_FILES
from cmopt.report.job.bands import band_of_made_parts
from cmopt.report.job.walls import walls_to_measure
from cmopt.results.live import read_live
from cmopt.verification.made.records import EdgeShares, Wall

JOB = """
domain = { thickness = 12.0 }
material = { youngs_modulus = 1000.0, poisson_ratio = 0.0, yield_strength = 100.0, modulus_tolerance = 0.1 }
support = [{ box = [[0, 0], [0, 8]] }]
point = [{ name = "<b>tip", at = [30, 4], x = "-0.02 * a^2", y = "a" }]
motion = { range = [0.0, 0.5] }
drive = { by = "<b>tip.y", max_force = 0.0575 }
requirements = { wall_tolerance = 0.005 }
optimization = { min_thickness = 0.9, symmetry = "forbid" }
"""
"""A leaf of 1 mm whose force is just within its limit, which a stiffer material then passes."""


def rows_of(page, table):
    body = re.search(f'<table id="{table}">.*?<tbody>(.*?)</tbody>', page, re.DOTALL)[1]
    rows = (re.findall("<t[hd].*?>(.*?)</t[hd]>", row) for row in body.split("</tr>")[:-1])
    return {title: [html.unescape(cell) for cell in cells] for title, *cells in rows}


@pytest.mark.parametrize(("is_magnitude", "ends"), [(True, (0, 95)), (False, (2.5, 97.5))])
def test_a_band_holds_95_of_100_parts_in_all_the_cases_that_apply(is_magnitude, ends):
    a, cases = np.array([0.0, 1.0, 1.0]), [np.array([0, 1]), np.array([2])]
    curves = np.arange(101.0)[:, None] + [0, 0, 10]
    band = band_of_made_parts(a, curves, cases, is_magnitude)
    assert band.low == pytest.approx([ends[0], ends[0]])
    assert band.high == pytest.approx([ends[1], ends[1] + 10])


def test_a_walls_width_is_that_of_its_own_member_and_not_of_the_next():
    fork = shapely.box(0, 0, 20, 5) - shapely.box(2, 0.8, 20, 3)
    segments = np.array([[[9.0, 0], [11, 0]], [[9, 3], [11, 3]]])
    shares = EdgeShares("", segments, np.array([0.7, 0.3]), (Wall((10, 0), 0.7), Wall((10, 3), 0.3)))
    assert [it.width for it in walls_to_measure(fork, shares)] == pytest.approx([0.8, 2])


def test_a_leaf_that_misses_only_its_pass_rate_says_so_and_names_its_root(tmp_path):
    (tmp_path / "leaf.toml").write_text(JOB)
    out = tmp_path / "out"
    part = cmopt.verify(tmp_path / "leaf.toml", shapely.box(0, 3.5, 31, 4.5), out, quick=True)
    page, live = (out / "report.html").read_text("utf-8"), read_live(out)
    assert "<h2>The part does not work as made.</h2>" in page and part.made_line in page
    assert (live["standing"], live["made_line"]) == (part.standing, part.made_line)
    assert "<b>tip" not in page.partition("<script")[0]
    written = {path.relative_to(out).as_posix() for path in out.glob("plots/*")}
    assert "plots/edge_shares.png" in written and written <= set(REPORT_FILES)

    # The modulus has a standard deviation of 5 %, and the edges add little to it.
    _, made, passing = rows_of(page, "made-figures")["Drive force"]
    drawn = rows_of(page, "requirements")["Drive force"][1]
    assert float(made.split()[0]) / float(drawn.split()[0]) == pytest.approx(1 + 1.645 * 0.05, abs=0.01)
    assert passing == rows_of(page, "requirements")["Made parts that pass"][1]
    place, width, _ = rows_of(page, "walls")["1"]
    assert width == "1.00\xa0mm" and float(place[1:].split(",")[0]) < 5
