"""Follows the guide in docs/guide: writes each file that it shows and runs each command, at less cost."""

import json
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import ezdxf
import pytest
import tomli_w

GUIDE = Path(__file__).parents[1] / "docs" / "guide"
PAGES = {path.stem: path.read_text(encoding="utf-8") for path in GUIDE.glob("*.md")}
CHEAPER = {
    ("run", "lifter.toml"): ("--effort", "0.1", "--quick"),
    ("verify", "runs/lifter"): ("--quick",),
    ("verify", "leaf.toml"): ("--quick",),
    ("run", "inverter.toml"): ("--set", "domain.cells=[80,40]"),
}
MOST_WORDS = 4000
"""Twenty minutes of reading, at 200 words a minute."""


@pytest.fixture
def follow(cmopt_command, tmp_path):
    """Follow one page in the test's folder, and get the names of the commands that it ran."""

    def follow_page(page):
        commands = []
        blocks = re.findall(r"(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", PAGES[page], flags=re.DOTALL)
        for name, language, text in blocks:
            if name and language == "toml":
                (tmp_path / name).write_text(text)
            for line in text.splitlines() if language == "sh" else ():
                program, *arguments = shlex.split(line)
                cheaper = CHEAPER.get(tuple(arguments[:2]), ())
                result = cmopt_command(*arguments, *cheaper, cwd=tmp_path, timeout=400)
                assert (program, result.returncode) == ("cmopt", 0), (line, result.stdout, result.stderr)
                commands.append(arguments[0])
        for named in re.findall(r"`(runs/[\w./-]+|\w+\.setup\.png)`", PAGES[page]):
            # The lifter is run with --quick, which writes no report.
            assert (tmp_path / named).exists() or named == "runs/lifter/report.html", named
        return commands

    return follow_page


def test_the_guide_is_read_in_twenty_minutes():
    assert sum(len(page.split()) for page in PAGES.values()) <= MOST_WORDS


def test_the_lifter_is_designed_verified_and_given_a_coupon(follow, tmp_path):
    assert follow("design-a-part") == ["init", "check", "run"]

    shutil.copy(tmp_path / "runs" / "lifter" / "part.dxf", tmp_path / "edited.dxf")
    leaf, upper = ezdxf.new(), [(-5, 5), (0, 5), (0, 0.5), (30.5, 0.5)]
    leaf.modelspace().add_lwpolyline([*upper, *((x, -y) for x, y in reversed(upper))], close=True)
    leaf.saveas(tmp_path / "leaf.dxf")
    assert follow("verify-a-drawing") == ["verify", "verify"]
    for run in ("lifter", "lifter-verified", "leaf-verified"):
        assert json.loads((tmp_path / "runs" / run / "part.json").read_text())["works"], run

    assert follow("tolerances-and-process") == ["coupon"]
    assert follow("when-a-job-is-not-met") == ["check"]


def test_the_servo_jobs_are_valid_without_a_warning(follow, cmopt_command, tmp_path):
    assert follow("choose-a-coupling") == ["check"]
    horn, shaft = map(tomllib.loads, re.findall(r"```toml\n(.*?)```", PAGES["choose-a-coupling"], re.DOTALL))
    shaft["point"].append(horn["point"][1])
    (tmp_path / "shaft.toml").write_text(tomli_w.dumps(horn | shaft))
    for job in ("latch.toml", "shaft.toml"):
        assert cmopt_command("check", job, cwd=tmp_path).stdout.endswith("The problem is valid.\n")


def test_the_papers_inverter_is_designed_and_exported(follow, tmp_path):
    assert follow("reproduce-the-paper") == ["init", "run", "export"]
    for figures in ("summary.json", "part.json"):
        points = json.loads((tmp_path / "runs" / "inverter" / figures).read_text())["stationary_points"]
        assert [point["a"] for point in points] == [0, 2, 4, 6]
        assert min(point["cosine_similarity"] for point in points) > 0.95
