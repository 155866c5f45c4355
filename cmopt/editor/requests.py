"""What the page may send."""

from typing import Annotated, Literal

from pydantic import Base64Bytes, BaseModel, ConfigDict, Field, JsonValue, StrictInt, ValidationError
from starlette.requests import Request

from cmopt.editor.uploads import within
from cmopt.errors import InputError
from cmopt.limits import LEAST_EFFORT, MAX_PROBLEM_BYTES, MOST_EFFORT

_MOST_BYTES = 3 * MAX_PROBLEM_BYTES
"""A whole problem file, with room for JSON's escapes."""


class _Sent(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class SentChange(_Sent):
    action: Literal["set", "insert", "remove"]
    key: Annotated[tuple[StrictInt | str, ...], Field(min_length=1, max_length=10)]
    value: JsonValue = None


class Edit(_Sent):
    """Changes of keys, or else the whole `text`, or the very `contents` that the file once had."""

    file: str
    revision: str
    changes: Annotated[list[SentChange], Field(max_length=1000)] = []
    text: str | None = None
    contents: Base64Bytes | None = None


class NewProblem(_Sent):
    example: str | None = None
    space: str | None = None


class NewRun(_Sent):
    file: str
    effort: Annotated[float, Field(ge=LEAST_EFFORT, le=MOST_EFFORT)] | None = None


class NewVerification(_Sent):
    """`drawing` is a path from the folder of the job's `file`, where uploads are stored.

    With the name of a `run`, the drawing is verified against that run's job, and held on its bolts too.
    """

    file: str
    drawing: str
    run: str | None = None


class RunAction(_Sent):
    file: str
    action: Literal["stop", "resume", "export"]
    runner_up: Annotated[int, Field(ge=1, le=99)] | None = None


async def sent[T: _Sent](request: Request, kind: type[T]) -> T:
    chunks = within(_MOST_BYTES, request.headers.get("content-length", ""), request.stream(), "The request")
    try:
        return kind.model_validate_json(b"".join([chunk async for chunk in chunks]))
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].replace("Input should", "must")
        raise InputError(f"{'.'.join(map(str, fault['loc'][:3])) or 'The request'}: {cause}.") from None
