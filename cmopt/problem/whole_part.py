"""Relates the forces that a half model states to those that the whole part feels.

Every force, limit and mass in a half model's keys is the modelled half's. A point on the line of symmetry is
shared by both halves, and so bears twice as much. A point off the line is one of two, which are loaded alike.
"""

from __future__ import annotations

from collections.abc import Iterable

from cmopt.problem.setup import Setup
from cmopt.problem.space import Space


def whole_part_factor(setup: Setup, space: Space, directions: Iterable[int]) -> int:
    """The whole part's force over the model's, in the directions with these numbers in `Setup.directions`.

    If their factors differ, a figure that is the worst of them has no single factor. It is then left as the
    job states it, with the factor 1.
    """
    assert setup.job is not None
    places = [setup.job.all_places[setup.directions[number].point] for number in directions]
    factors = {2 ** space.on_mirrors(place).bit_count() for place in places}
    return factors.pop() if len(factors) == 1 else 1


def whole_part_note(setup: Setup, space: Space) -> str | None:
    """Sentences that say how the forces shown relate to the job's keys. None unless the job is a half."""
    assert setup.job is not None
    if not space.mirrors:
        return None
    copies = 2 ** len(space.mirrors)
    factors = {
        setup.dofs[number].point: whole_part_factor(setup, space, [number]) for number in setup.job.driven
    }
    sentences = [f"The job states {'half' if copies == 2 else 'a quarter'} of the part."]
    for point, factor in factors.items():
        times = f"gives {_NUMBERS[factor][0]} the force in the job's keys"
        one_of = f"is one of {_NUMBERS[copies // factor][1]}"
        facts = [one_of] * (factor < copies) + [times] * (factor > 1)
        sentences.append(f"The actuator at {point} {' and '.join(facts)}.")
    if len(set(factors.values())) > 1:
        sentences.append("A force that is the worst of both actuators is shown as the job states it.")
    else:
        sentences.append("Forces are shown for the whole part.")
    return " ".join(sentences)


_NUMBERS = {1: ("once", "one"), 2: ("twice", "two"), 4: ("four times", "four")}
"""The words for a factor, and for a count."""
