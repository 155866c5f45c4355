"""What `cmopt coupon` says: how to measure the coupon, and the lines to put in the job."""

import textwrap
from collections.abc import Iterator

from cmopt.coupon.calibration import Calibration
from cmopt.coupon.layout import Coupon
from cmopt.coupon.leaf import BendingTest
from cmopt.coupon.table import ADVISED_COUPONS, LOADINGS, entries_of, tool_unit
from cmopt.wording import counted

_LINE_WIDTH = 100
_HARD_TO_READ = 0.04
"""A reading error of this share of the modulus gets a call for better tools."""


def instructions(coupon: Coupon, command: str) -> str:
    """`command` is the one that reads the filled-in table."""
    sizes, length = coupon.sizes, tool_unit(coupon.sizes)
    expected = {entry.name: entry.unit.show(entry.expected) for entry in entries_of(coupon)}
    (light, _, _), (heavy, drop, _) = LOADINGS
    left, bottom, right, top = coupon.outline.bounds
    if sizes.is_microscopic:
        tool = "a measuring microscope"
        loading = "Fix the block by its flat face. Push into the notch with a force probe, at"
    else:
        tool = "a micrometer, or else calipers, closed gently at mid-thickness and clear of any burr"
        loading = (
            "Grip the block's flat faces in a vice, up to the leaf's root, with the leaf level and its notch "
            "up. Note the height of the head's underside. Hang weights from a thread in the notch:"
        )
    steps = [
        f"Make {ADVISED_COUPONS} coupons in separate runs, with the part's material, machine and settings, "
        "and with x and y as for the part. The files are not compensated, whatever the job's edge_offset.",
        f"Measure the width at each place that coupon.png names, and the thickness T, with {tool}. Write "
        "them in readings.csv, in a column for each coupon. Cells may stay empty.",
        f"{loading} about {expected[light]}, then about {expected[heavy]}. Write down each true load, and "
        "how far it has lowered the head after ten seconds. The second drop should be near "
        f"{expected[drop]}: if it is far off, change the loads. Unloaded, the leaf must spring back.",
    ]
    if not sizes.is_microscopic:
        error = BendingTest.of(sizes, coupon.arm).reading_error(sizes)
        if error > _HARD_TO_READ:
            steps[-1] += (
                f" Calipers and a kitchen scale would leave this modulus {error:.0%} uncertain, so use a "
                "finer scale, and a microscope or a close photograph for the drop."
            )
    title = (
        f"Coupon for {sizes.name}: {length.show(right - left)} by {length.show(top - bottom)}, "
        f"{length.show(sizes.thickness)} thick, with walls and a leaf {length.show(sizes.min_width)} wide."
    )
    numbered = [_wrapped(f"{number}. {step}", "   ") for number, step in enumerate(steps, 1)]
    return "\n".join([_wrapped(title, ""), "", *numbered, f"{len(steps) + 1}. Run: {command}"])


def findings(calibration: Calibration) -> str:
    edges = calibration.edges
    title = (
        f"From {counted(edges.widths, 'width')} on {counted(edges.coupons, 'coupon')}. Put these lines in "
        "the job, the first one above all its sections:"
    )
    remarks = [_wrapped(f"Note: {remark}", "  ") for remark in calibration.remarks()]
    return "\n".join([title, "", *_job_lines(calibration), "", *remarks])


def _job_lines(calibration: Calibration) -> Iterator[str]:
    sizes, edges = calibration.sizes, calibration.edges

    def within(bounds: tuple[float, float] | None) -> str:
        return sizes.units + (f"; 95 % sure from {bounds[0]:.2g} to {bounds[1]:.2g}" if bounds else "")

    yield f"edge_offset = {calibration.edge_offset}  # {within(edges.offset_range)}"
    if calibration.wall_tolerance:
        yield "\n[requirements]"
        yield f"wall_tolerance = {calibration.wall_tolerance}  # {within(edges.tolerance_range)}"
    if calibration.youngs_modulus:
        each = ", ".join(f"{modulus:.4g}" for modulus in calibration.moduli.by_coupon.values())
        yield "\n[material]"
        yield f"youngs_modulus = {calibration.youngs_modulus}  # {sizes.unit_set.stress}; measured {each}"
    if calibration.modulus_tolerance is not None:
        yield f"modulus_tolerance = {calibration.modulus_tolerance}  # it includes the errors of measuring"


def _wrapped(text: str, indent: str) -> str:
    return textwrap.fill(text, _LINE_WIDTH, subsequent_indent=indent)
