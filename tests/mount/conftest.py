import numpy as np
import pytest

from cmopt.sizing.outline import outline_of

PLATE = """
domain = { size = [60.0, 60.0], cells = [30, 30], thickness = 5.0 }
material = { youngs_modulus = 2000.0, poisson_ratio = 0.3, yield_strength = 50.0 }
support = [{ box = [[0, 0], [0, 60]] }]
point = [{ name = "tip", at = [40, 30], x = "0", y = "a" }]
motion = { range = [0.0, 2.0] }
drive = { by = "tip.y" }
optimization = { min_thickness = 0.8, symmetry = "forbid" }
"""


@pytest.fixture(scope="session")
def plate(job_domain):
    """The `Site` of a square space with one point, which is clamped on the left, with some overrides."""
    return lambda *overrides: job_domain(PLATE, *overrides)


@pytest.fixture(scope="session")
def spokes(straight_layout):
    """The outline of straight members, a wall and a half wide, along some lines of places."""

    def draw(site, *lines):
        members = [
            (*pair, 1.5 * site.min_width) for line in lines for pair in zip(line, line[1:], strict=False)
        ]
        frame = straight_layout(site, *members)
        return outline_of(site, frame, np.full((len(frame.ends), 2), 0.03))

    return draw
