"""What the page may send."""

from typing import Annotated, Literal

from pydantic import Base64Bytes, BaseModel, ConfigDict, Field, JsonValue, StrictInt, ValidationError
from starlette.requests import Request

from cmopt.editor.uploads import within
from cmopt.errors import InputError
from cmopt.limits import MAX_PROBLEM_BYTES

_MOST_BYTES = 3 * MAX_PROBLEM_BYTES
"""A whole problem file, with room for JSON's escapes."""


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
    space: str | None = None


async def sent[T: Sent](request: Request, kind: type[T]) -> T:
    chunks = within(_MOST_BYTES, request.headers.get("content-length", ""), request.stream(), "The request")
    try:
        return kind.model_validate_json(b"".join([chunk async for chunk in chunks]))
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].replace("Input should", "must")
        raise InputError(f"{'.'.join(map(str, fault['loc'][:3])) or 'The request'}: {cause}.") from None
