"""How long the editor takes from a press of Run to its first moving layout, in Chromium.

python benchmarks/first_layout.py [NAME]
"""

import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

import psutil
from browser import LAPTOP, chromium, editor
from harness import EXAMPLES
from jobs import any_design
from speed import REPEATS, stock_seconds


def seconds_to_motion(job: Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(job, Path(folder, "problem.toml"))
        with editor(Path(folder), "problem.toml") as (server, address), chromium() as browser:
            page = browser.new_page(viewport=LAPTOP)
            page.goto(address)
            page.locator("#status:not([aria-busy=true])").wait_for()
            button = page.locator("#run")
            button.hover()
            started = time.perf_counter()
            button.click()
            page.locator(".leader .members animate").first.wait_for(state="attached")
            seconds = time.perf_counter() - started
            for process in psutil.Process(server.pid).children(recursive=True):
                process.kill()
    return seconds


def main() -> None:
    name, times = sys.argv[1] if len(sys.argv) > 1 else "gripper", []
    with tempfile.TemporaryDirectory() as scratch:
        design = any_design(Path(scratch))
        for _ in range(REPEATS):
            unit, seconds = stock_seconds(design)[0], seconds_to_motion(EXAMPLES / "jobs" / f"{name}.toml")
            times.append((seconds, seconds / unit))
    seconds, in_units = map(statistics.median, zip(*times, strict=True))
    print(f"`{name}` moves after {seconds:.1f} s, or {in_units:.0f} T: the median of {REPEATS}.")


if __name__ == "__main__":
    main()
