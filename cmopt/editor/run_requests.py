"""What the page may send about runs and verifications."""

from typing import Annotated, Literal

from pydantic import Field

from cmopt.editor.requests import Sent
from cmopt.limits import LEAST_EFFORT, MOST_EFFORT


class NewRun(Sent):
    file: str
    effort: Annotated[float, Field(ge=LEAST_EFFORT, le=MOST_EFFORT)] | None = None


class NewVerification(Sent):
    """`drawing` is a path from the folder of the job's `file`, where uploads are stored.

    With the name of a `run`, the drawing is verified against that run's job, and held on its bolts too.
    """

    file: str
    drawing: str
    run: str | None = None


class RunAction(Sent):
    """To "verify" is to check the run's part against the `file` as it is now."""

    file: str
    action: Literal["stop", "resume", "export", "verify"]
    runner_up: Annotated[int, Field(ge=1, le=99)] | None = None
