"""What `cmopt evaluate` does: the evaluation of any density field, into a run folder."""

from pathlib import Path

from cmopt.api.clock import Clock
from cmopt.api.field_keys import field_warnings, require_keys_of_a_field
from cmopt.api.outputs import OUTPUT_FILES, with_evaluation, write_results
from cmopt.api.progress import introduce
from cmopt.api.session import collective, holding, require_solvable
from cmopt.parallel import deal_out, on_root
from cmopt.problem.save import PROBLEM_FILE, problem_files
from cmopt.problem.setup import Setup
from cmopt.results.design_file import read_density, write_design
from cmopt.results.folder import DESIGN, PROGRESS_FILES, SUMMARY, remove, require_room, write_problem
from cmopt.results.stored_mesh import setup_of_design
from cmopt.results.summary import Outcome, write_summary


def evaluate_file(setup: Setup, design: Path, folder: Path, quick: bool, overwrite: bool) -> None:
    """What the folder holds is replaced only after the evaluation, so an interruption loses nothing."""
    with collective() as comm, holding(comm, folder):
        clock = Clock(comm)
        require_keys_of_a_field(setup)
        setup = setup_of_design(setup, design).with_remarks(warnings=field_warnings(setup))
        density = on_root(comm, lambda: read_density(design, setup.mesh))
        files: dict[str, bytes] = {}

        def admit() -> None:
            files.update(problem_files(setup.problem))
            require_room(folder, files, OUTPUT_FILES, overwrite)
            introduce(setup, comm.size)

        on_root(comm, admit)
        require_solvable(setup, comm)
        outcome = with_evaluation(Outcome(setup, density, "evaluated", 0), quick, clock, comm)

        def replace_inputs() -> None:
            in_place = (folder / DESIGN).exists() and (folder / DESIGN).samefile(design)
            stale = [name for name in OUTPUT_FILES if name != DESIGN]
            # A run that is only evaluated again keeps its history, and can still be resumed.
            problem = folder / PROBLEM_FILE
            if not (in_place and problem.exists() and problem.read_bytes() == files[PROBLEM_FILE]):
                stale += PROGRESS_FILES
            remove(folder, stale)
            write_problem(folder, files)
            if not in_place:
                write_design(folder / DESIGN, setup.mesh.centres, density)
            write_summary(folder / SUMMARY, outcome, clock.effort())

        clock.measure_memory()
        deal_out(comm, [replace_inputs])
        write_results(outcome, folder, clock, comm)
