"""Shared fixtures: small problems, and Python or the `cmopt` command in other processes, on some ranks."""

import contextlib
import html
import json
import os
import re
import shutil
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import numpy as np
import psutil
import pytest
import shapely
from hypothesis import HealthCheck, settings

from cmopt.problem.discretise import discretise
from cmopt.problem.load import load_problem

settings.register_profile(
    "cmopt", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("cmopt")

# Taken before any test starts MPI in this process, which adds variables that a child must not inherit.
ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if not name.startswith(("PMI_", "PMIX_", "HYDRA_", "OMPI_COMM_", "MPI_LOCAL"))
}
# The tests run more ranks than there are cores, so a rank that waits should yield its core.
ENVIRONMENT["MPIR_CVAR_CH4_PROGRESS_THROTTLE"] = "1"
ENVIRONMENT["MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT"] = "1000"


def launcher(ranks):
    """The words that start a command on `ranks` ranks; one rank needs no launcher."""
    if ranks == 1:
        return []
    mpirun = shutil.which(
        "mpirun", path=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    )
    assert mpirun, "no mpirun beside the interpreter or on PATH"
    return [mpirun, "-n", str(ranks)]


class Job(subprocess.Popen):
    """A command with captured text output, whose whole tree of processes can be killed."""

    def __init__(self, command, cwd=None, env=None):
        super().__init__(
            [str(word) for word in command],
            cwd=cwd,
            env=ENVIRONMENT | (env or {}),
            text=True,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
        )

    def kill_all(self):
        # MPICH gives each rank a session of its own, so killing the process group would miss them.
        if self.poll() is None:
            leader = psutil.Process(self.pid)
            for process in [*leader.children(recursive=True), leader]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()

    def finish(self, timeout=120):
        try:
            out, err = self.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            self.kill_all()
            out, err = self.communicate()
            pytest.fail(f"{self.args} still ran after {timeout} s\n{out}\n{err}")
        return subprocess.CompletedProcess(self.args, self.returncode, out, err)


@pytest.fixture(scope="session")
def start_job():
    """Start a command on some ranks and return its `Job`. None outlives the tests."""
    jobs = []

    def start(command, ranks=1, cwd=None, env=None):
        jobs.append(Job([*launcher(ranks), *command], cwd, env))
        return jobs[-1]

    yield start
    for job in jobs:
        job.kill_all()


@pytest.fixture(scope="session")
def mpi_python(start_job):
    """Run source text, or a script given as a `Path`, on some ranks and wait for it."""

    def run(ranks, code_or_script, *args, timeout=120, cwd=None, env=None):
        program = [code_or_script] if isinstance(code_or_script, Path) else ["-c", code_or_script]
        return start_job([sys.executable, *program, *args], ranks, cwd, env).finish(timeout)

    return run


@pytest.fixture(scope="session")
def cmopt_command(start_job):
    """Run `cmopt` with these arguments, under mpirun if `ranks` is more than 1, and wait for it."""

    def run(*args, ranks=1, timeout=120, cwd=None, env=None):
        return start_job([sys.executable, "-m", "cmopt", *args], ranks, cwd, env).finish(timeout)

    return run


@pytest.fixture(scope="session")
def tiny_problem(tmp_path_factory):
    """The file of an inverter on 20 × 10 cells, which stops after 12 iterations. Do not change it."""
    path = tmp_path_factory.mktemp("tiny problem é") / "tiny.toml"
    path.write_text(
        """
        name = "Tiny [bold]inverter"
        domain = { size = [20.0, 10.0], cells = [20, 10], thickness = 1.0 }
        material = { youngs_modulus = 3000.0, poisson_ratio = 0.4 }
        support = [{ box = [[0, 8], [0, 10]], fix = ["x", "y"] }, { box = [[0, 0], [20, 0]], fix = ["y"] }]
        point = [{ name = "input", at = [1, 0], x = "a" }, { name = "output", at = [19, 0], x = "-a" }]
        motion = { stationary = [0.0, 0.1, 0.2] }
        optimization = { stiffness_limit = 20.0, max_iterations = 12, checkpoint_interval = 5 }
        """
    )
    return path


BARS = shapely.MultiLineString([[(0, 0), (50, 40)], [(50, 40), (100, 0)], [(0, 47.5), (50, 40)]])


@pytest.fixture(scope="session")
def three_bars():
    """An inverter of three straight bars: its set-up and density, for some overrides of an example."""

    def build(*overrides, example="inverter_b2", cells=(100, 50)):
        path = files("cmopt") / "examples" / f"{example}.toml"
        setup = discretise(load_problem(path, [f"domain.cells={list(cells)}", *overrides]))
        distance = shapely.distance(shapely.points(setup.mesh.centres), BARS)
        return setup, np.where(distance <= 170 / cells[0], 1.0, 1e-9)

    return build


@pytest.fixture
def in_browser(start_job, tmp_path):
    """Open a page in a frame of some width, run an async function's body there, and get its result."""
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        pytest.skip("needs Chromium on PATH")

    def run(page, script, width):
        listen = "<script>const errors = []; onerror = (words) => errors.push(words);</script>"
        probe = f"""<script>(async () => {{ {script} }})().catch(String)
            .then((found) => parent.postMessage({{found, errors}}, "*"));</script>"""
        framed = page.replace("<head>", "<head>" + listen, 1).replace("</body>", probe + "</body>")
        (tmp_path / "framed.html").write_text(framed, "utf-8")
        # A headless window cannot be as narrow as a phone, but a frame can.
        (tmp_path / "outer.html").write_text(
            "<script>onmessage = (event) => { document.title = JSON.stringify(event.data); };</script>"
            f'<iframe src="framed.html" width="{width}" height="800"></iframe>'
        )
        flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-sync"
        flags += " disable-component-update virtual-time-budget=5000 dump-dom" + " no-sandbox" * (
            os.geteuid() == 0
        )
        command = [
            chromium,
            *(f"--{flag}" for flag in flags.split()),
            f"--user-data-dir={tmp_path / 'profile'}",
        ]
        job = start_job([*command, (tmp_path / "outer.html").as_uri()]).finish(90)
        title = re.search("<title>(.*?)</title>", job.stdout)
        assert title, job.stderr
        answer = json.loads(html.unescape(title[1]))
        assert answer["errors"] == []
        return answer["found"]

    return run


@pytest.fixture(scope="session")
def job_domain(tmp_path_factory):
    """The `DesignDomain` of a shipped job, of one in sizing/jobs, or of a job's text, with some overrides."""

    def build(name_or_text, *overrides):
        from cmopt.job.job import Job
        from cmopt.sizing.domain import DesignDomain

        path = files("cmopt") / "examples" / "jobs" / f"{name_or_text.split()[0]}.toml"
        if "=" not in name_or_text and not path.is_file():
            path = Path(__file__).parent / "sizing" / "jobs" / path.name
        if "=" in name_or_text:
            path = tmp_path_factory.mktemp("job") / "job.toml"
            path.write_text(name_or_text, encoding="utf-8")
        return DesignDomain(Job(discretise(load_problem(path, overrides))))

    return build


@pytest.fixture(scope="session")
def straight_layout():
    """A layout of even, straight members: (start, end, width) each. An end on a support is held there."""

    def build(domain, *members):
        from cmopt.sizing.builder import LayoutBuilder
        from cmopt.sizing.layout import BOWS, FREE, WIDTHS

        builder = LayoutBuilder(domain, domain.core)

        def joint(place):
            place = np.array(place, dtype=float)
            known = [number for number, other in enumerate(builder.places) if np.allclose(other, place)]
            rail = builder.nearest_rail(place, domain.support_rails)
            on_rail = np.allclose(domain.rails[rail].nearest(place), place)
            return known[0] if known else builder.add_joint(place, rail if on_rail else FREE)

        for start, end, width in members:
            builder.add_member(joint(start), joint(end), np.repeat([0.0, np.log(width)], [BOWS, WIDTHS]))
        return builder.build("a test")

    return build


@pytest.fixture(scope="session")
def cantilever():
    """The text of a job whose one member is to run 100 mm from a wall to its tip, with EI = 1000 at 1 mm."""
    return """
    domain = { size = [110.0, 100.0], cells = [22, 20], thickness = 12.0 }
    material = { youngs_modulus = 1000.0, poisson_ratio = 0.3, yield_strength = 100.0 }
    support = [{ box = [[0, 0], [0, 100]] }]
    point = [{ name = "tip", at = [100, 50], x = "0", y = "a" }]
    motion = { range = [0.0, 10.0] }
    drive = { by = "tip.y" }
    optimization = { min_thickness = 0.08, symmetry = "forbid" }
    """
