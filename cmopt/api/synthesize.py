"""`cmopt.synthesize`: a synthesis in memory. Under mpirun, every rank makes the same call."""

from cmopt.api.design import Design, design_of
from cmopt.api.field_keys import field_warnings, require_keys_of_a_field
from cmopt.api.session import collective, require_solvable, set_up
from cmopt.problem.schema import Problem
from cmopt.problem.setup import Setup
from cmopt.results.summary import Outcome
from cmopt.synthesis.driver import Synthesis


def synthesize(problem: Problem) -> Design:
    """Find the mechanism for a problem. Writes no files and prints nothing."""
    with collective() as comm:
        setup = set_up(problem, comm)
        require_keys_of_a_field(setup)
        require_solvable(setup, comm)
        setup = setup.with_remarks(warnings=field_warnings(setup))
        with Synthesis(setup, comm) as synthesis:
            status = synthesis.run(lambda _iteration: False)
            return design_of(outcome_of(synthesis, setup, status))


def outcome_of(synthesis: Synthesis, setup: Setup, status: str) -> Outcome:
    """Collective."""
    return Outcome(setup, synthesis.density(), status, synthesis.iterations)
