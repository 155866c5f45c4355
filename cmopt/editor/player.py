"""The report's own player, alone on a page, with points that can be dragged.

It is cut from the run's report, so that a stored run is always shown by the script that its data is for.
"""

from pathlib import Path

from cmopt.errors import InputError
from cmopt.formats.text import read_bytes
from cmopt.limits import MAX_MESH_BYTES
from cmopt.report.files import PAGE

_ADDITIONS = Path(__file__).parent / "static" / "player"


def player_page(folder: Path) -> bytes:
    report, end, rest = read_bytes(folder / PAGE, MAX_MESH_BYTES).rpartition(b"</body>")
    if not end:
        raise InputError(f"{folder / PAGE} is cut short. Resume the run to write it again.")
    style = (_ADDITIONS / "alone.css").read_bytes()
    script = b"".join((_ADDITIONS / name).read_bytes() for name in ("drag.js", "height.js"))
    return b"%s<style>%s</style><script>%s</script>%s%s" % (report, style, script, end, rest)
