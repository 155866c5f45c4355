"""What the tests of dropped files share: files to drop, and ways to drop them."""

import io
import itertools
import json
import tomllib

import ezdxf

JOB = """\
[domain]
size = [80, 40]
thickness = 6

[material]
preset = "PETG"

[[support]]
box = [[0, 0], [80, 0]]

[[point]]
name = "input"
at = [5, 30]
x = "a"

[[point]]
name = "output"
at = [70, 30]
y = "a"

[motion]
range = [0, 4]

[drive]
by = "input.x"
"""
TABLED_JOB = JOB.replace('y = "a"\n', "").replace("range = [0, 4]", 'table = "path.csv"')
_DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""
_FOLDER_NUMBERS = itertools.count()


def dxf(width, height, units=0, closed=True, frame=False):
    """A plate with a hole. `units` is the header's code: 0 for none, and 1 for inches."""
    drawing, text = ezdxf.new(units=units), io.StringIO()
    space = drawing.modelspace()
    space.add_lwpolyline([(0, 0), (width, 0), (width, height), (0, height)], close=closed)
    space.add_circle((width / 2, height / 2), height / 8)
    if frame:
        space.add_circle((3 * width, 0), height, dxfattribs={"layer": "LOGO"})
    drawing.write(text)
    return text.getvalue()


def drop(page, files):
    page.evaluate(_DROP, list(map(list, files.items())))


def send_drop(editor, files, file=None, revision=None, **answers):
    """As the page sends a drop, onto the problem `file` or else the first screen."""
    bodies = {name: it.encode() if isinstance(it, str) else it for name, it in files.items()}
    asked = {"files": [{"name": name, "size": len(it)} for name, it in bodies.items()], "answers": answers}
    if file:
        asked["file"] = file
        asked["revision"] = editor.get("problem", file=file)["revision"] if revision is None else revision
    return editor.send("POST", "api/drop", b"".join(bodies.values()), drop=json.dumps(asked))


def in_new_folder(editor, text, files=()):
    """The path and the editor's name of a problem file that lies alone with these other files."""
    path = editor.folder / f"case-{next(_FOLDER_NUMBERS)}" / "job.toml"
    path.parent.mkdir()
    for name, contents in {path.name: text, **dict(files)}.items():
        path.with_name(name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return path, f"{path.parent.name}/{path.name}"


def data(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))


def contents(folder):
    """Of every file in and below a folder. A folder's are None."""
    return {path: path.read_bytes() if path.is_file() else None for path in folder.rglob("*")}


def errors(editor, file):
    return [it["text"] for it in editor.get("check", file=file)["messages"] if it["level"] == "error"]
