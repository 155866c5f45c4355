"""Follows docs/guide/design-a-part.md: writes each file that it shows and runs each command, at less cost."""

import json
import re
import shlex
from pathlib import Path

PAGE = (Path(__file__).parents[1] / "docs" / "guide" / "design-a-part.md").read_text(encoding="utf-8")
STEPS = re.findall(r"(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", PAGE, flags=re.DOTALL)
CHEAPER = {"lifter.toml": ("--effort", "0.1", "--quick"), "crank.toml": ("--set", "domain.cell_size=1.2")}


def test_every_command_of_the_tutorial_works(cmopt_command, tmp_path):
    commands = []
    for name, language, text in STEPS:
        if language in ("toml", "csv"):
            (tmp_path / name).write_text(text)
        for line in text.splitlines() if language == "sh" else ():
            program, *arguments = shlex.split(line)
            cheaper = CHEAPER[arguments[1]] if arguments[0] == "run" else ()
            result = cmopt_command(*arguments, *cheaper, cwd=tmp_path, timeout=400)
            assert (program, result.returncode) == ("cmopt", 0), f"{line}\n{result.stdout}\n{result.stderr}"
            commands.append(arguments[0])
    assert set(commands) == {"init", "check", "run", "export"}

    for named in re.findall(r"`(runs/[\w./-]+|\w+\.setup\.png)`", PAGE):
        # The lifter is run with --quick, which writes no report.
        assert (tmp_path / named).exists() or named == "runs/lifter/report.html", named
    assert json.loads((tmp_path / "runs" / "lifter" / "part.json").read_text())["works"]
    for figures in ("summary.json", "part.json"):
        points = json.loads((tmp_path / "runs" / "crank" / figures).read_text())["stationary_points"]
        assert [point["a"] for point in points] == [0, 0.75, 1.5]
        assert min(point["cosine_similarity"] for point in points) > 0.95
