"""Coupons of a job, and the readings that a simulated workshop takes from them."""

import csv
import io

import numpy as np
import pytest
import shapely
from scipy.optimize import brentq

from cmopt.coupon.layout import lay_out
from cmopt.coupon.leaf import Leaf, choose_arm
from cmopt.coupon.sizes import Sizes
from cmopt.coupon.table import LOADINGS, blank_table, entries_of
from cmopt.problem.schema import Problem


@pytest.fixture(scope="session")
def coupon_of():
    def build(width=0.8, thickness=8.0, preset="PETG", units="mm"):
        job = {
            "units": units,
            "domain": {"thickness": thickness},
            "material": {"preset": preset},
            "point": [{"name": "tip", "at": [0, 0], "x": "0", "y": "a"}],
            "motion": {"range": [0, 1]},
            "drive": {"by": "tip.y"},
            "optimization": {"min_thickness": width},
        }
        sizes = Sizes.of(Problem.model_validate(job))
        return lay_out(sizes, choose_arm(sizes))

    return build


@pytest.fixture(scope="session")
def measure():
    """The readings of one made coupon by the names of the rows, in the job's units.

    The varying half of the edge error is white noise smoothed along the outline, so the simulation shares
    no covariance matrix with the estimate.
    """

    def one(coupon, random, offset=0.0, tolerance=0.0, modulus=None, scale=(0.0, 0.0)):
        sizes, edge = coupon.sizes, coupon.outline.exterior
        ends = shapely.points(np.vstack([place.ends for place in coupon.places]))
        grid = np.arange(0, edge.length, 2 * sizes.min_width)
        apart = np.abs(shapely.line_locate_point(edge, ends)[:, None] - grid)
        kernel = np.exp(-2 * (np.minimum(apart, edge.length - apart) / (10 * sizes.min_width)) ** 2)
        varying = kernel @ random.normal(size=len(grid)) / np.linalg.norm(kernel, axis=1)
        errors = offset + tolerance / 2 * (random.normal() + varying) / np.sqrt(2)
        found = {
            place.name: place.drawn * (1 + scale[place.axis]) + error
            for place, error in zip(coupon.places, errors.reshape(-1, 2).sum(axis=1), strict=True)
        }
        if modulus is None:
            return found
        on_leaf = [place for place in coupon.places if place.is_on_leaf]
        stations, widths = np.array([(it.ends[0, 0], found[it.name]) for it in on_leaf]).T
        found |= {"T": 1.04 * sizes.thickness, "arm": coupon.arm - offset}
        leaf = Leaf(found["arm"], found["T"], sizes.poisson_ratio, stations, widths)
        expected = {entry.name: entry.expected for entry in entries_of(coupon)}
        for load, drop, _ in LOADINGS:
            found[load] = expected[load]
            found[drop] = coupon.arm * brentq(
                lambda share, load=load: modulus * leaf.load_per_modulus(share * coupon.arm) - found[load],
                0,
                1,
            )
        return found

    return one


@pytest.fixture(scope="session")
def filled_in():
    """The rows of readings.csv, with the readings of some coupons."""

    def rows(coupon, pieces):
        table = list(csv.reader(io.StringIO(blank_table(coupon).decode())))
        for row, entry in zip(table[1:], entries_of(coupon), strict=True):
            for column, piece in enumerate(pieces, 4):
                row[column] = f"{piece[entry.name] / entry.unit.size:.6g}" if entry.name in piece else ""
        return table

    return rows


@pytest.fixture(scope="session")
def save(tmp_path_factory):
    def write(rows, delimiter=",", encoding="utf-8"):
        path, text = tmp_path_factory.mktemp("coupon") / "readings.csv", io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows(rows)
        path.write_bytes(text.getvalue().encode(encoding))
        return path

    return write
