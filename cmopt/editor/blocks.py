"""A problem file cut at its headings, so that each section keeps the comments above it.

tomlkit counts those to the section before, and gathers `[[entries]]` that others stand between.
"""

import re
import tomllib
from dataclasses import dataclass

SET_ASIDE = "# set aside"
"""How the comments begin that stand for keys of the section above them; see `set_aside`."""
_HEADING = re.compile(r"""[ \t]*\[\[?[ \t]*(["']?)([\w-]+)\1[ \t]*(\.[^\]]*)?\]\]?[ \t]*(?:#.*)?\n?""")


@dataclass
class Block:
    key: str | None
    """None for what comes before the first heading."""
    lead: str
    """The blank lines and comments above it."""
    body: str
    """A TOML document of its own, with the section's sub-tables."""


def split(text: str) -> list[Block]:
    """The text ends with a line end."""
    blocks, lines = [Block(None, "", "")], list[str]()
    for line in re.findall(r".*\n", text):
        heading = _HEADING.fullmatch(line)
        is_sub_table = heading and heading[3] and heading[2] == blocks[-1].key
        if heading and not is_sub_table and _is_whole("".join(lines)):
            lead = _take_lead(lines)
            blocks[-1].body = "".join(lines)
            blocks.append(Block(heading[2], lead, ""))
            lines = []
        lines.append(line)
    tail = _take_lead(lines) if blocks[-1].key else ""
    blocks[-1].body = "".join(lines)
    return [*blocks, Block(None, tail, "")]


def join(blocks: list[Block]) -> str:
    return "".join(block.lead + block.body for block in blocks)


def _is_whole(text: str) -> bool:
    """Within a list or a string of several lines, a line may only look like a heading."""
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True


def _take_lead(lines: list[str]) -> str:
    """The comments straight above a heading, and the blank lines above those. Others belong to no heading."""
    first = len(lines)
    while first and lines[first - 1].lstrip().startswith("#") and not lines[first - 1].startswith(SET_ASIDE):
        first -= 1
    while first and not lines[first - 1].strip():
        first -= 1
    if not _is_whole("".join(lines[:first])):
        return ""
    lead, lines[first:] = "".join(lines[first:]), []
    return lead
