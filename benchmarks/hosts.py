"""Runs a job, and the paper's method on a split mesh, across two hosts, and cuts one host off in mid-run.

python benchmarks/hosts.py [--only job|mesh] [--job "inverter --effort 0.1 --quick"] [--ranks 2]

The hosts are namespaces on this machine (see namespaces.py), so this needs root. Each problem is run on one
host and on two. It is then run on two until the link is taken down, and resumed. All must give the same
result: a job's part byte for byte, and a density field but for rounding. The exit status is 1 if a check
fails. CMOPT_HOST_TIMEOUT shortens the waits for a lost host.
"""

import argparse
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil
from harness import EXAMPLES, print_table, settings
from namespaces import Cluster, two_hosts
from repeats import COMPARED

from cmopt.api.host_watch import patience_seconds
from cmopt.errors import InputError
from cmopt.problem.cost import team_count
from cmopt.problem.discretise import discretise
from cmopt.problem.load import load_problem
from cmopt.results.lock import locked

# With one stationary point, all ranks are one team and share one mesh. The point is deflected, so the solve
# is nonlinear.
SPLIT_MESH = (
    "domain.cells=[60, 30]",
    "motion.stationary=[2.0]",
    "optimization.max_iterations=60",
    "optimization.checkpoint_interval=10",
)
DENSITY_TOLERANCE = 1e-8
"""On a split mesh the last digits vary from run to run, even on one host."""
SECONDS_TO_END = 10
"""What the ranks may take to end, beyond their patience with a silent host."""
LONGEST_RUN_SECONDS = 3600
LEAST_BYTES_SENT = 100_000
"""Starting the ranks and watching the hosts sends a fraction of this, so more is MPI's own traffic."""

# Wraps each rank. What a rank on the far host says cannot reach mpirun while the link is down, so it is kept
# in a file, with the exit status.
KEEP_FAR_OUTPUT = """
host=$1 log=$2.$PMI_RANK
shift 2
[ "$(hostname)" = "$host" ] || exec "$@"
"$@" 2> "$log.stderr"
status=$?
echo $status > "$log.status"
exit $status
"""


@dataclass(frozen=True)
class Check:
    claim: str
    passed: bool
    found: str = ""


@dataclass(frozen=True)
class Case:
    name: str
    arguments: list[str]
    """What follows `cmopt run`."""
    rows_before_the_cut: int
    """The link is taken down once history.csv has this many rows."""
    compare: Callable[[Path, Path], tuple[bool, str]]
    """Whether two run folders hold the same result, and how they differ."""
    tries_short_outage: bool = False


def same_part(first: Path, second: Path) -> tuple[bool, str]:
    # A run with --quick writes the part's files, but not the report's data.
    names = [name for name in COMPARED if name.startswith("part.") or (first / name).exists()]
    other = [name for name in names if (first / name).read_bytes() != (second / name).read_bytes()]
    return not other, f"another {', '.join(other)}" if other else "byte for byte"


def same_density(first: Path, second: Path) -> tuple[bool, str]:
    with np.load(first / "design.npz") as one, np.load(second / "design.npz") as other:
        difference = float(np.abs(one["density"] - other["density"]).max())
    return difference <= DENSITY_TOLERANCE, f"densities within {difference:.0e}"


def job_case(words: str) -> Case:
    name, *flags = shlex.split(words)
    path = Path(name).resolve() if name.endswith(".toml") else EXAMPLES / "jobs" / f"{name}.toml"
    return Case("job", [str(path), *flags], 1, same_part)


def mesh_case(ranks: int) -> Case:
    path = EXAMPLES / "inverter_a2.toml"
    setup = discretise(load_problem(path, SPLIT_MESH))
    if team_count(setup, ranks, len(setup.poses)) != 1:
        raise SystemExit("The ranks would form several teams, so no mesh need be split between the hosts.")
    return Case(
        "mesh", [str(path), "--quick", *settings(*SPLIT_MESH)], 20, same_density, tries_short_outage=True
    )


def history_rows(out: Path) -> int:
    history = out / "history.csv"
    return len(history.read_bytes().splitlines()) - 1 if history.exists() else 0


def wait_until(condition: Callable[[], bool], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.1)
    return True


def is_locked(out: Path) -> bool:
    try:
        with locked(out):
            return False
    except InputError:
        return True


class Trial:
    """The runs of one case, on hosts of their own whose caches start empty."""

    def __init__(self, case: Case, cluster: Cluster, ranks: int) -> None:
        self.case, self.cluster, self.ranks = case, cluster, ranks
        self.idle = cluster.near.processes() | cluster.far.processes()

    def checks(self) -> Iterator[Check]:
        near, far = self.cluster.near, self.cluster.far
        one, two, cut = (self.cluster.folder / name for name in ("one", "two", "cut"))
        self.run(two, spread=True)
        sent = min(near.bytes_sent(), far.bytes_sent())
        yield Check("MPI uses the link", sent > LEAST_BYTES_SENT, f"at least {sent / 1e6:.1f} MB each way")
        yield Check("Each host fills its own cache", all(any(it.cache.rglob("*.so")) for it in (near, far)))
        self.run(one, spread=False)
        yield Check("Two hosts give the result of one", *self.case.compare(one, two))
        yield from self.cut_off(cut)
        saved, total = history_rows(cut), history_rows(one)
        yield Check("The cut came in mid-run", 0 < saved < total, f"{saved} of {total} steps saved")
        self.run(cut, "--resume", spread=True)
        yield Check("`--resume` gives the uninterrupted result", *self.case.compare(one, cut))
        if self.case.tries_short_outage:
            yield self.short_outage(self.cluster.folder / "outage", one)

    def command(self, out: Path, *flags: str) -> list[str]:
        return [sys.executable, "-m", "cmopt", "run", *self.case.arguments, "--out", str(out), *flags]

    def run(self, out: Path, *flags: str, spread: bool) -> None:
        command = [*self.cluster.mpirun(self.ranks, spread), *self.command(out, *flags)]
        subprocess.run(
            command, stdin=subprocess.DEVNULL, stdout=sys.stderr, check=True, timeout=LONGEST_RUN_SECONDS
        )

    def left_running(self) -> set[psutil.Process]:
        return (self.cluster.near.processes() | self.cluster.far.processes()) - self.idle

    def wait_for_mid_run(self, mpirun: subprocess.Popen[bytes], out: Path) -> None:
        wait_until(
            lambda: history_rows(out) >= self.case.rows_before_the_cut or mpirun.poll() is not None,
            LONGEST_RUN_SECONDS,
        )

    def short_outage(self, out: Path, expected: Path) -> Check:
        """Take the link down for less than the patience, which leaves it two seconds to come up again."""
        seconds = max(0.0, 0.75 * patience_seconds() - 2)
        command = [*self.cluster.mpirun(self.ranks, spread=True), *self.command(out)]
        mpirun = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=sys.stderr)
        self.wait_for_mid_run(mpirun, out)
        with self.cluster.unplugged():
            time.sleep(seconds)
            was_held_up = history_rows(out) < history_rows(expected)
        claim = f"An outage of {seconds:.0f} s only delays the run"
        if mpirun.wait(LONGEST_RUN_SECONDS) != 0 or not was_held_up:
            return Check(claim, False, f"exit status {mpirun.returncode}")
        return Check(claim, *self.case.compare(expected, out))

    def cut_off(self, out: Path) -> Iterator[Check]:
        cluster, near, far = self.cluster, self.cluster.near, self.cluster.far
        near_log, far_log = cluster.folder / "near.stderr", cluster.folder / "far"
        wrapper = ["sh", "-c", KEEP_FAR_OUTPUT, "sh", far.name, str(far_log)]
        with near_log.open("w") as log:
            command = [*cluster.mpirun(self.ranks, spread=True), *wrapper, *self.command(out)]
            mpirun = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=sys.stderr, stderr=log)
        self.wait_for_mid_run(mpirun, out)
        with cluster.unplugged():
            started = time.monotonic()
            yield Check("The folder is locked during the run", is_locked(out))
            has_ended = wait_until(
                lambda: mpirun.poll() is not None and not self.left_running() - cluster.remote_shells(),
                patience_seconds() + SECONDS_TO_END,
            )
            seconds = time.monotonic() - started
            yield Check("Both hosts' processes end with the link down", has_ended, f"{seconds:.0f} s")
            yield Check("mpirun exits with status 1", mpirun.poll() == 1, str(mpirun.poll()))
            statuses = [int(path.read_text() or 0) for path in cluster.folder.glob("far.*.status")]
            yield Check("The far ranks fail", bool(statuses) and all(statuses), ", ".join(map(str, statuses)))
            far_words = "".join(path.read_text() for path in cluster.folder.glob("far.*.stderr"))
            for here, lost, words in ((near, far, near_log.read_text()), (far, near, far_words)):
                print(words, end="", file=sys.stderr)
                is_clear = f"lost contact with the host {lost.name}" in words and "--resume" in words
                yield Check(f"The message on {here.name} names {lost.name} and `--resume`", is_clear)
            yield Check("The folder's lock is free", not is_locked(out))
        is_clean = wait_until(lambda: not self.left_running(), SECONDS_TO_END)
        yield Check("Nothing is left once the link is back", is_clean)


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--only", choices=("job", "mesh"))
    parser.add_argument("--job", default="inverter --effort 0.1 --quick", help="a name or file, with flags")
    parser.add_argument("--ranks", type=int, default=2, help="on both hosts together")
    options, rows = parser.parse_args(), []
    if options.ranks < 2:
        parser.error("Two hosts need at least two ranks.")
    for case in (mesh_case(options.ranks), job_case(options.job)):
        if options.only not in (None, case.name):
            continue
        with tempfile.TemporaryDirectory() as scratch, two_hosts(Path(scratch, "hosts")) as cluster:
            try:
                for check in Trial(case, cluster, options.ranks).checks():
                    rows.append([case.name, check.claim, "yes" if check.passed else "**no**", check.found])
                    print(*rows[-1], file=sys.stderr)
            except subprocess.SubprocessError as error:
                print(error, file=sys.stderr)
                rows.append([case.name, "The run finishes", "**no**", type(error).__name__])
    print_table(["Problem", "Check", "Passed", "Found"], rows)
    return int(any(row[2] != "yes" for row in rows))


if __name__ == "__main__":
    sys.exit(main())
