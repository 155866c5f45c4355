"""The check by CalculiX is itself held to a cantilever's closed forms."""

import json
import math

import pytest
import shapely
from calculix import compare
from calculix_figures import figures_of
from calculix_model import WrittenPart
from ccx import CCX

from cmopt.formats.cad.drawing import Drawing
from cmopt.formats.cad.dxf import dxf_file

pytestmark = pytest.mark.skipif(CCX is None, reason="CalculiX is not installed")

LENGTH, WALL, DEPTH, MODULUS, DENSITY = 60.0, 1.0, 2.0, 2000.0, 1250.0
IN_PLANE, OUT_OF_PLANE = MODULUS * DEPTH * WALL**3 / 12, MODULUS * WALL * DEPTH**3 / 12
FREQUENCY = 1.8751**2 / (2 * math.pi * LENGTH**2) * math.sqrt(OUT_OF_PLANE / (1e-12 * DENSITY * WALL * DEPTH))


def written(folder, text, outline, millimetres=1.0):
    """Without Poisson's ratio, so that the solid is a beam."""
    material = f"youngs_modulus = {MODULUS * millimetres**2}, poisson_ratio = 0, density = {DENSITY}"
    (folder / "problem.toml").write_text(f"material = {{ {material} }}\n{text}")
    (folder / "part.dxf").write_bytes(dxf_file(Drawing("Leaf", outline, DEPTH / millimetres, millimetres)))
    return folder


def cantilever(folder, travel, drive="", tip=""):
    """With a frame beyond the design space, which must not count."""
    text = f"""
        domain = {{ size = [60, 10], cells = [30, 10], thickness = 2 }}
        support = [{{ box = [[0, 0], [0, 10]] }}]
        point = [{{ name = "tip", at = [60, 4], x = "0", y = "-a"{tip} }}]
        motion = {{ range = [0, {travel}] }}
        drive = {{ by = "tip.y"{drive} }}
        optimization = {{ min_thickness = 1 }}
        """
    return written(folder, text, shapely.box(0, 3.5, 60, 4.5).union(shapely.box(-8, -5, 0, 15)))


def test_a_cantilever_follows_the_elastica_and_a_wrong_figure_is_found(tmp_path):
    # With F L² / E I = 1, the tip drops by 0.30172 L and draws in by 0.05643 L.
    drop, shortening = 0.30172 * LENGTH, 0.05643 * LENGTH
    solid = {
        "path_error": shortening,
        "end_displacements": [-shortening, -drop],
        "unloaded_force": IN_PLANE / LENGTH**2,
        "out_of_plane_stiffness": {"tip": 3 * OUT_OF_PLANE / LENGTH**3},
        "frequencies": [1.1 * FREQUENCY],
        "density": DENSITY,
    }
    (tmp_path / "part.json").write_text(json.dumps({"solid_3d": solid}))
    *right, frequency = (row for row in compare(cantilever(tmp_path, drop)).rows if row.cmopt is not None)
    assert len(right) == 5 and all(row.agrees and abs(row.difference) < 0.003 for row in right), right
    assert frequency.calculix == pytest.approx(FREQUENCY, rel=0.003) and not frequency.agrees


@pytest.mark.slow
def test_a_drive_as_stiff_as_the_cantilever_moves_it_half_as_far(tmp_path):
    stiffness = 3 * IN_PLANE / LENGTH**3
    found = figures_of(WrittenPart(cantilever(tmp_path, 1.0, f", stiffness = {stiffness}")))
    assert (found.end_displacements[1], *found.unloaded_force) == pytest.approx(
        (-0.5, stiffness / 2), rel=0.003
    )


@pytest.mark.slow
def test_a_cantilever_on_a_rigid_coupling_sags_and_rings_with_its_payload(tmp_path):
    tonnes, own = 1e-6, 1e-12 * DENSITY * WALL * DEPTH * LENGTH
    part = WrittenPart(
        cantilever(tmp_path, 0.4, ', coupling = "rigid"', ", mass = 0.001, tolerance = { z = 1 }")
    )
    found, stiffness = figures_of(part), 3 * OUT_OF_PLANE / LENGTH**3
    assert found.sag[2, 0, 3] == pytest.approx(9806.65 * (tonnes + 3 / 8 * own) / stiffness, rel=0.01)
    assert found.frequency == pytest.approx(
        math.sqrt(stiffness / (tonnes + 33 / 140 * own)) / (2 * math.pi), rel=0.01
    )
    # The coupling keeps the guided tip from drawing in by 0.6 δ² / L, and so stretches the leaf.
    assert found.side_force == pytest.approx(MODULUS * WALL * DEPTH * 0.6 * (0.4 / LENGTH) ** 2, rel=0.03)


@pytest.mark.slow
def test_a_half_model_in_centimetres_gives_its_share_of_the_force_and_the_whole_stiffness(tmp_path):
    """A beam of twice the length, clamped at both ends and driven in the middle, both ways."""
    text = """
        units = "cm"
        domain = { size = [6, 1], cells = [30, 10], thickness = 0.2 }
        support = [{ box = [[0, 0], [0, 1]] }, { box = [[6, 0], [6, 1]], fix = ["x"] }]
        point = [{ name = "middle", at = [6, 0.4], y = "a" }, { name = "side", at = [3, 0.4], y = "a / 2" }]
        motion = { range = [-0.001, 0.002] }
        drive = { by = "middle.y" }
        optimization = { min_thickness = 0.1 }
        """
    found = figures_of(WrittenPart(written(tmp_path, text, shapely.box(0, 0.35, 12, 0.45), 10.0)))
    assert found.unloaded_force[0] == pytest.approx(12 * IN_PLANE / LENGTH**3 * 0.02, rel=0.005)
    assert found.end_displacements == pytest.approx([0.002, 0.001], rel=0.002)
    per_centimetre = 10 * 192 * OUT_OF_PLANE / (2 * LENGTH) ** 3
    assert found.out_of_plane_stiffness["middle"] == pytest.approx(per_centimetre, rel=0.005)
    assert found.frequency == pytest.approx(FREQUENCY * (4.73 / 2 / 1.8751) ** 2, rel=0.005)
