import contextlib
import io
import pickle

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cmopt import limits
from cmopt.errors import InputError

TOP = "a,input.x,output.x\n"


def csv(header, *columns):
    return header + "\n" + "\n".join(",".join(map(str, row)) for row in zip(*columns, strict=True))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("", "The file is empty"),
        ("0,0,0\n1,1,-1", "found no header"),
        ("a,input.x,ouptut.x\n0,0,0\n1,1,-1", 'Did you mean "output.x"?'),
        ("a,input.x,INPUT.X\n0,0,0\n1,1,-1", 'two columns are named "input.x"'),
        ("a,input.x\n0,0\n1,1", 'point "output": it has no motion'),
        (TOP + "0,0,0", "at least two rows"),
        (TOP + "0,0,0\n1,,-1", "line 3, column input.x: the cell is empty"),
        (TOP + "0,0,0\n1,1,nan", 'line 3, column output.x: "nan" is not a number'),
        (TOP + "0,0,0\n#N/A,1,-1\n2,2,-2", '"#N/A" is not a number'),
        (TOP + "0,0,0\n1,1,1e99", "not a finite number"),
        (TOP + "0,0,0\n1,5,1,5,-1,5", "line 3 has more numbers than the header has names"),
        ("a;input.x;output.x\n0;0;0\n1;1,234;-1", '"1,234" can mean 1.234 or 1234'),
        (TOP + "0,0,0\n1,1,-1\n1,1,-2", "lines 3 and 4 give different values for a = 1"),
        (TOP + "1,1,-1\n2,2,-2", "leaves out a = 0"),
        (TOP + "0,0,100\n1,1,99\n2,2,98", "holds absolute positions"),
        (TOP + "0,0,7\n1,1,6", "must be zero at a = 0"),
        (TOP + "0,0,0\n1,0,0", "no direction"),
        ("input.x,output.x\n0,0\n0,0", "no direction"),
        ("a,input.x (m),output.x\n0,0,0\n1,1,-1", "input.x is in metres, and the problem does not state"),
        ("a,input.x (px),output.x\n0,0,0\n1,1,-1", 'input.x is in "px", which is not a known unit'),
        ("a,input.x [10^-3 m],output.x\n0,0,0\n1,1,-1", "not a known unit"),
        (TOP + "s,mm,ells\n0,0,0\n1,1,-1", 'output.x is in "ells"'),
        ("a,input.x (cm),output.x\n,mm,mm\n0,0,0\n1,1,-1", 'the unit "mm", and another line "cm"'),
        (TOP + "nan,nan,nan\n0,0,0\n1,1,-1", '"nan" is not a number'),
        (TOP + "0,0,0\n" * (limits.MAX_TABLE_ROWS + 1), "the limit is 50,000 rows"),
        (b"PK\x03\x04 cut short", "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "\n" not in value else "",
)
def test_a_bad_or_ambiguous_table_is_refused_with_its_cause(refusal, tabled, table, words):
    assert words in refusal(text=tabled(table))


def test_options_settle_what_is_ambiguous(inverter, tabled):
    text = tabled("a;input.x;output.x\n0;0;0\n1;1,234;-1")
    assert inverter("motion.decimal=,", text=text).motion.displacement(1) == pytest.approx([1.234, -1])
    assert inverter("motion.decimal=.", text=text).motion.displacement(1) == pytest.approx([1234, -1])
    top = ["a (cm)", "input.x (cm)", "output.x"]
    book, data = openpyxl.Workbook(), io.BytesIO()
    for title, last in (("A", [1, 5, 5]), ("B", [0.1, 0.1, -1])):
        page = book.create_sheet(title)
        for row in (top, [0, 0, 0], last):
            page.append(row)
    book.save(data)
    text = tabled(data.getvalue())
    assert inverter("motion.sheet=b", "units=mm", text=text).motion.displacement(1) == pytest.approx([1, -1])


@pytest.mark.parametrize(
    ("header", "millimetres"),
    [
        ("a,input.x (centimeters),output.x [Centimètres]", 10),
        ("a,input.x in metres,output_x_Meter", 1000),
        ("a,input.x (inches),output.x (in.)", 25.4),
        ("a,input.x (microns),output.x / µm", 1e-3),
        ("a (deg),input.x (-),output.x (millimetres)", 1),
        ("a,input.x,output.x\nStep,Position X,Position X\n,(feet),(ft)", 304.8),
        ("a,input.x,output.x\nTime (s),X (cm),X (cm)", 10),
        ("a,input.x,output.x\nseconds,meters,meters", 1000),
        ("s,cm,cm\na,input.x,output.x", 10),
        ("Take 3,Length Units,Meters\na,input.x,output.x", 1000),
        ("# All lengths in inches\na,input.x,output.x", 25.4),
        ("Unit 4 in the lab\na,input.x,output.x", 1),
    ],
)
def test_a_unit_of_length_is_converted_however_and_wherever_it_is_stated(
    inverter, tabled, header, millimetres
):
    text = tabled(f"{header}\n0,0,0\n1,{1 / millimetres},{-2 / millimetres}")
    assert inverter("units=mm", text=text).motion.displacement(1) == pytest.approx([1, -2])


def test_a_table_in_any_row_order_gives_the_motion_of_its_formula(inverter, tabled):
    a = np.array([3, 0, 0.5, 2, 1, 2])
    setup = pickle.loads(
        pickle.dumps(inverter(text=tabled(csv("output.x,a,input.x", -(a**2) / 4 - a, a, a))))
    )
    formula = inverter("point.output.x=-a^2/4-a").motion
    assert (setup.stationary, setup.warnings) == ((0, 1, 2, 3), ())
    for value in (0, 0.7, 3):
        assert setup.motion.displacement(value) == pytest.approx(formula.displacement(value), abs=1e-12)
        assert setup.motion.direction(value) == pytest.approx(formula.direction(value))


def test_formulas_and_columns_mix_but_not_on_one_direction(inverter, refusal, tabled):
    text = tabled("a,output.x\n0,0\n2,-3")
    assert inverter("point.input.x=a^2", text=text).motion.displacement(2) == pytest.approx([4, -3])
    assert "both a formula and a column" in refusal("point.input.x=a", "point.output.x=a", text=text)
    assert "a = 3 lies beyond the table" in refusal("point.input.x=a", "motion.range=[0,3]", text=text)


@pytest.mark.parametrize("first", [0.0, -0.5])
def test_without_a_column_a_is_the_arc_length_from_the_unloaded_row(inverter, tabled, first):
    angle = np.array([first, first / 2, 0, 0.1, 0.3, 0.6, 0.8, 1.0])
    setup = inverter(text=tabled(csv("input.x,output.x", 5 * np.sin(angle), 5 * np.cos(angle) - 5)))
    assert setup.range == pytest.approx((5 * first, 5), abs=1e-3)
    assert setup.motion.direction(2.5) == pytest.approx([np.cos(0.5), -np.sin(0.5)], abs=1e-3)


def test_absolute_positions_are_taken_with_the_option(inverter, tabled):
    setup = inverter("motion.absolute=true", text=tabled(TOP + "0,0,100\n1,1,99\n2,2,98"))
    assert setup.motion.displacement(2) == pytest.approx([2, -2])
    assert setup.warnings == ()
    elsewhere = inverter("motion.absolute=true", text=tabled(TOP + "0,0,10\n1,1,9"))
    assert "but the point is at 100" in elsewhere.warnings[0]


@pytest.mark.parametrize("with_a", [True, False])
@pytest.mark.parametrize("scale", [1, 1e-6])
def test_smoothing_recovers_the_tangents_of_noisy_rows_even_at_the_ends(inverter, tabled, with_a, scale):
    angle = np.linspace(0, 1, 120)
    noise = np.random.default_rng(1).normal(0, 0.02, (2, 120))
    columns = scale * np.array([5 * angle, 5 * np.sin(angle) + noise[0], 5 * np.cos(angle) - 5 + noise[1]])
    text = tabled(csv(TOP.strip(), *columns) if with_a else csv("input.x,output.x", *columns[1:]))
    setup = inverter("motion.smooth=true", text=text)
    assert setup.range[1] == pytest.approx(5 * scale, rel=0.02)
    assert not setup.motion.displacement(0).any()
    for a in setup.stationary:
        assert setup.motion.direction(a) @ [np.cos(a / 5 / scale), -np.sin(a / 5 / scale)] > 0.998


def test_noisy_rows_draw_a_warning_and_a_clean_wavy_path_does_not(inverter, tabled):
    a = np.linspace(0, 6, 100)
    noisy = -a + np.random.default_rng(1).normal(0, 0.05, 100) * (a > 0)
    assert "motion.smooth" in inverter(text=tabled(csv(TOP.strip(), a, a, noisy))).warnings[0]
    for rows in (a, a[::8]):
        assert inverter(text=tabled(csv(TOP.strip(), rows, rows, np.sin(rows)))).warnings == ()


NUMBERS = st.sampled_from(["0", "1", "-1", "2.5", "1e-9", "1e30", "1e-300", "3", "100"])
CELLS = NUMBERS | st.sampled_from(["", "1,234", "1.234,5", "(2)", '"', "#", "mm", "−3"]) | st.text(max_size=3)


@st.composite
def tables(draw):
    header = draw(st.sampled_from([["a", "input.x", "output.x"], ["input.x", "output.x"]]))
    cells = st.lists(draw(st.sampled_from([NUMBERS, CELLS])), min_size=len(header), max_size=len(header))
    rows = [header, ["0"] * len(header), *draw(st.lists(cells, min_size=1, max_size=9))]
    return "\n".join(map(draw(st.sampled_from(",;\t ")).join, rows)).encode()


@pytest.mark.filterwarnings("error")
@settings(max_examples=200, suppress_health_check=list(HealthCheck))
@given(st.one_of(tables(), tables(), st.binary()), st.sampled_from(["true", "false"]))
def test_any_file_gives_a_finite_motion_or_our_own_error(inverter, tabled, data, smooth):
    with contextlib.suppress(InputError):
        setup = inverter(f"motion.smooth={smooth}", text=tabled(data))
        assert all(np.isfinite(setup.motion.direction(a)).all() for a in setup.stationary)
