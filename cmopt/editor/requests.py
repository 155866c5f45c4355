"""What the page may send."""

from typing import Annotated, Literal

from pydantic import Base64Bytes, BaseModel, ConfigDict, Field, JsonValue, StrictInt, ValidationError
from starlette.requests import Request

from cmopt.editor.uploads import within
from cmopt.errors import InputError
from cmopt.limits import MAX_PROBLEM_BYTES

_MOST_BYTES = 3 * MAX_PROBLEM_BYTES
"""A whole problem file, with room for JSON's escapes."""
_MOST_FILES = 50
"""Of one drop. Only a mesh with its includes has more than three."""


class Sent(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class SentChange(Sent):
    action: Literal["set", "insert", "remove"]
    key: Annotated[tuple[StrictInt | str, ...], Field(min_length=1, max_length=10)]
    value: JsonValue = None


class Edit(Sent):
    """Changes of keys, or else the whole `text`, or the very `contents` that the file once had."""

    file: str
    revision: str
    changes: Annotated[list[SentChange], Field(max_length=1000)] = []
    text: str | None = None
    contents: Base64Bytes | None = None


class NewProblem(Sent):
    example: str | None = None


class Answers(Sent):
    """What the user has said about the files of a drop. See `questions`."""

    unit: str | None = None
    layers: list[str] | None = None
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    absolute: bool = False
    smooth: bool = False
    shares_files: bool | None = None
    """Whether a dropped problem is to read the folder's files of the names that it gives."""


class DroppedFile(Sent):
    name: str
    size: Annotated[int, Field(ge=0)]


class Drop(Sent):
    """The request's body holds the `files` one after the other. `file` is the open problem, if any."""

    files: Annotated[list[DroppedFile], Field(min_length=1, max_length=_MOST_FILES)]
    file: str | None = None
    revision: str = ""
    answers: Answers = Answers()


async def sent[T: Sent](request: Request, kind: type[T]) -> T:
    chunks = within(_MOST_BYTES, request.headers.get("content-length", ""), request.stream(), "The request")
    return parsed(b"".join([chunk async for chunk in chunks]), kind)


def parsed[T: Sent](text: str | bytes, kind: type[T]) -> T:
    try:
        return kind.model_validate_json(text)
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].replace("Input should", "must")
        raise InputError(f"{'.'.join(map(str, fault['loc'][:3])) or 'The request'}: {cause}.") from None
