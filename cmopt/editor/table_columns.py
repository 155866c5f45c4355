"""Makes a table's columns follow their point when it is renamed or deleted, and give way to a formula."""

from collections.abc import Sequence
from typing import Any

from cmopt.editor.changes import Change, value_at
from cmopt.editor.document import Document
from cmopt.editor.tables import (
    DIRECTIONS,
    SETTINGS,
    ProblemTable,
    plain_name,
    points_of,
    read_problem_table,
    with_copy,
)
from cmopt.editor.uploads import NewFiles
from cmopt.editor.workspace import Workspace
from cmopt.errors import InputError
from cmopt.formats.tables.header import FORCE, PARAMETERS


def with_columns_following(
    workspace: Workspace, document: Document, changes: Sequence[Change], files: NewFiles
) -> tuple[bytes, str]:
    """The file's contents with the `changes` and those that its table then needs, and a notice of these."""
    changed = Document(document.path, document.with_changes(changes))
    data = document.data() or {}
    names, replaced = _new_names(data, changes), _given_formulas(changed, changes)
    if not (names or replaced):
        return changed.contents, ""
    try:
        table = read_problem_table(workspace, document.path, data)
    except InputError:  # there is none, or the point is being renamed to match its column
        return changed.contents, ""
    labels = {label: _new_label(label, names) for label in table.columns.columns}
    replaced = [label for label, new in labels.items() if new in replaced]
    labels |= dict.fromkeys(replaced)
    if all(old == new for old, new in labels.items()):
        return changed.contents, ""
    assert table.problem.motion.table is not None
    former = table.problem.motion.table.name
    if set(labels.values()) <= {None, *PARAMETERS}:
        notice = f"No point follows {former} any more, so the problem has no table now."
        return changed.with_changes(_without_table(table, data)), notice

    is_deleted = None in labels.values()
    # Without a column a, the length along the path would change with the columns, and so would the stroke.
    columns = table.fitted_columns() if is_deleted and not table.has_column_a else table.columns.columns
    kept = {new: values for old, values in columns.items() if (new := labels.get(old, old))}
    name, following = with_copy(table, kept, files)
    changed = Document(document.path, changed.with_changes(following))
    if names and (
        read_problem_table(workspace, changed.path, changed.data() or {}).columns.columns.keys()
        != kept.keys()
    ):
        raise InputError("A column of the table cannot have that name. Choose another.")
    difference = "without the point's columns" if is_deleted else "with the point's new name"
    if replaced:
        difference = f"without {' and '.join(replaced)}, which the new motion replaces"
    notice = f"The table is now {name}, a copy {difference}. {former} is unchanged."
    return changed.contents, "\n".join([notice, *table.columns.warnings])


def _new_names(data: dict[str, Any], changes: Sequence[Change]) -> dict[str, str | None]:
    """The new name of each point that the changes rename, by its former one, and None if they delete it."""
    places: list[str | None] = [plain_name(value_at(it, ("name",))) for it in points_of(data)]
    names: dict[str, str | None] = {}
    for change in changes:
        match change.action, change.key:
            case "insert", ("point", int(number)):
                places.insert(number, None)
            case "remove", ("point", int(number)) if 0 <= number < len(places):
                if former := places.pop(number):
                    names[former] = None
            case "set", ("point", int(number), "name") if 0 <= number < len(places):
                if former := places[number]:
                    names[former] = plain_name(change.value)
    return names


def _given_formulas(changed: Document, changes: Sequence[Change]) -> list[str]:
    """The labels of the directions to which the changes give a formula."""
    keys = [it.key for it in changes if it.action == "set" and len(it.key) == 3 and it.key[0] == "point"]
    data = changed.data()
    return [f"{plain_name(value_at(data, (*it[:2], 'name')))}.{it[2]}" for it in keys if it[2] in DIRECTIONS]


def _new_label(label: str, names: dict[str, str | None]) -> str | None:
    point, _, axis = label.rpartition(".")
    if label in (FORCE, *PARAMETERS) or point not in names:
        return label
    return None if names[point] is None else f"{names[point]}.{axis}"


def _without_table(table: ProblemTable, data: dict[str, Any]) -> list[Change]:
    """The strokes that the table gave are written out, so that they stay."""
    given = data["motion"].keys() | ({"range"} if "stationary" in data["motion"] else set())
    strokes = zip(("range", "range_b"), table.path.ranges, strict=False)
    return [
        *(Change("set", ("motion", key), list(ends)) for key, ends in strokes if key not in given),
        *(Change("remove", ("motion", key)) for key in ("table", *SETTINGS)),
    ]
