// The things on the sketch as a list. The one that is selected opens into its numbers.
/** @import { Child, Data, Form, Key, Kind } from "../types" */
import { h } from "../dom.js";
import { chooser } from "../dropping.js";
import { icon } from "../icons.js";
import { idOf, isSame, isTable, listAt, namesAt, set, valueAt } from "../keys.js";
import { AXES, centreKey, heldIn, isJob, MOTION_AXES, regionRole, supportRole } from "../sketch/figures.js";
import { select } from "../sketch/gestures.js";
import { holdOf } from "../sketch/holds.js";
import { isPlaces } from "../sketch/places.js";
import { restingScene } from "../sketch/scene.js";
import { addUsual, removeSelected } from "../sketch/shortcuts.js";
import { state, update } from "../state.js";
import { setAsideNote } from "./aside.js";
import {
  field,
  focusField,
  groupField,
  isOffered,
  isShownIn,
  more,
  otherKeys,
  ownField,
  required,
  schemaField,
} from "./fields.js";
import { loadFields, workpieceFields } from "./loading.js";
import { levelAt, problemsAt, shown } from "./messages.js";
import { pointFields } from "./point.js";

const FORMS = ["box", "circle", "polygon"];
const MOST_CORNERS = 40;
const ROLE_NAMES = {
  clamp: "Clamp",
  roller: "Roller",
  solid: "Solid region",
  void: "Empty region",
  space: "Design space",
  hole: "Hole",
};

/** @param {Key} key @returns {Kind} */
function kindOf(key) {
  const value = valueAt(state.data, key);
  if (key[0] === "domain") return key.length > 1 ? "hole" : "space";
  if (key[0] === "support") return supportRole(value);
  if (key[0] === "region") return regionRole(value);
  return key[0] === "point" || key[0] === "workpiece" ? key[0] : "load";
}

/** Numbered as the check's messages number them. @param {Key} key */
export function titleOf(key) {
  const kind = kindOf(key);
  if (kind === "point" || kind === "load" || kind === "workpiece")
    return `${valueAt(state.data, [...key, "name"]) ?? kind}`;
  return key.length > 1 ? `${ROLE_NAMES[kind]} ${Number(key.at(-1)) + 1}` : ROLE_NAMES[kind];
}

/** @param {Key} key @param {Data} value */
function summaryOf(key, value) {
  if (!isTable(value)) return "";
  if (key[0] === "point") {
    const scene = restingScene();
    const point = scene.points.find((it) => it.number === key[1]);
    const isFree = (/** @type {string} */ axis) =>
      point && axis !== "angle" && holdOf(scene, point, axis) === "free";
    const words = MOTION_AXES.map((axis) =>
      axis in value ? `${axis} = ${value[axis]}` : isFree(axis) && `${axis} free`,
    );
    return words.filter(Boolean).join(", ");
  }
  if (key[0] === "workpiece") return `stops ${namesAt(value, ["blocks"]).join(", ")}`;
  const size = Array.isArray(value.size) && `${value.size.join(" × ")} ${state.problem?.sketch.units.length}`;
  return size || [value.group, value.mesh, value.outline].find((it) => typeof it === "string") || "";
}

export function shapesTab() {
  /** @param {Key} list */
  const entries = (list) => listAt(state.data, list).map((_, number) => [...list, number]);
  return [
    group("Space", ["domain"], [["domain"], ...entries(["domain", "holes"])], [["hole", "circle"]]),
    group("Supports", ["support"], entries(["support"]), [
      ["clamp", "box"],
      ["roller", "box"],
    ]),
    group("Points", ["point"], entries(["point"]), [["point", "box"]]),
    motionLinks(),
    group("Loads", ["load_case"], entries(["load_case"]), [["load", "box"]]),
    (isJob(state.data) || state.data.workpiece) &&
      group("Workpieces", ["workpiece"], entries(["workpiece"]), [["workpiece", "box"]]),
    group("Kept regions", ["region"], entries(["region"]), [
      ["solid", "box"],
      ["void", "box"],
    ]),
  ];
}

/** A spring's force and a second stroke have no shape, but they belong with the points. These lead to their fields. */
function motionLinks() {
  /** @param {string} name @param {Key} key */
  const link = (name, key) => {
    const onclick = () => {
      update({ tab: "job" });
      queueMicrotask(() => focusField(key));
    };
    const isGiven = valueAt(state.data, key) !== undefined;
    return isOffered(key) && h("button.plain.add", { onclick }, isGiven ? `${name}…` : `+ ${name}`);
  };
  return h(
    "section",
    {},
    h(
      "div.heading",
      {},
      h("h2", {}, "Motion"),
      link("spring force", ["drive", "force"]),
      link("second stroke", ["motion", "range_b"]),
    ),
  );
}

/** @param {string} title @param {Key} section @param {Key[]} keys @param {[Kind, Form][]} additions */
function group(title, section, keys, additions) {
  const buttons = additions.map(([tool, form]) => {
    const name = tool === "void" ? "empty" : tool;
    return h(
      "button.plain.add",
      { "aria-label": `Add ${name}`, onclick: () => addUsual(tool, form) },
      `+ ${name}`,
    );
  });
  return h(
    "section",
    {},
    h("div.heading", {}, h("h2", {}, title), buttons),
    shown(problemsAt(section, keys), section),
    keys.map(item),
  );
}

/** @param {Key} key */
function item(key) {
  const isOpen = isSame(state.selected, key);
  const fields = isOpen ? fieldsOf(key) : [];
  const holes =
    key.length === 1 ? listAt(state.data, ["domain", "holes"]).map((_, it) => ["domain", "holes", it]) : [];
  const unplaced = problemsAt(key, holes).filter((message) => !isShownIn(fields, message.key));
  return h(
    "div.item",
    { key: idOf(key), class: `${isOpen ? "open" : ""} ${holes.some(levelAt) ? "" : levelAt(key)}` },
    h(
      `button.row.${kindOf(key)}`,
      { "aria-expanded": isOpen, onclick: () => select(isOpen ? null : key) },
      icon(kindOf(key)),
      h("b", {}, titleOf(key)),
      h("span", {}, summaryOf(key, valueAt(state.data, key))),
    ),
    shown(unplaced, key),
    isOpen &&
      h(
        "div.numbers",
        {},
        fields,
        key.length > 1 && h("button.plain.danger", { onclick: removeSelected }, "Delete"),
      ),
  );
}

/** @param {Key} key @returns {Child[]} */
function fieldsOf(key) {
  const value = valueAt(state.data, key);
  if (key.length === 1) return spaceFields(value);
  if (key[0] === "domain") return [shapeFields(key, Array.isArray(value) ? "polygon" : "circle")];
  if (key[0] === "point") return pointFields(key);
  if (key[0] === "load_case") return loadFields(key);
  if (key[0] === "workpiece") return workpieceFields(key);
  const form = FORMS.find((name) => value?.[name]);
  return [
    form && shapeFields([...key, form], form),
    key[0] === "support" ? holdField(key, value) : schemaField([...key, "keep"]),
    groupField(key),
    setAsideNote(key),
    otherKeys(key, [...FORMS, "group", "fix", "keep"]).map((other) => schemaField(other)),
  ];
}

/** @param {Key} key @param {string} label */
const placeField = (key, label) =>
  field(
    key,
    ownField({ kind: "pair", label, unit: "length", parts: AXES }),
    required((value) => [set(key, value)]),
  );

/** @param {Key} key @param {string} form */
function shapeFields(key, form) {
  const value = valueAt(state.data, key);
  if (form === "circle") {
    return [
      placeField([...key, centreKey(value)], "Centre"),
      field([...key, "radius"], ownField({ label: "Radius", unit: "length" })),
    ];
  }
  const corners = listAt(state.data, key);
  if (corners.length > MOST_CORNERS)
    return h("p.muted", {}, `Its ${corners.length} corners are in the file's text.`);
  return corners.map((_, n) =>
    placeField([...key, n], form === "box" ? (n ? "To" : "From") : `Corner ${n + 1}`),
  );
}

/** @param {Data} domain */
function spaceFields(domain) {
  const isDrawn = isPlaces(domain?.outline);
  const source = ["outline", "mesh"].find((name) => typeof domain?.[name] === "string");
  const fitting = domain?.size
    ? ["cells"]
    : domain?.mesh
      ? ["file_units"]
      : isDrawn
        ? ["cell_size"]
        : ["cell_size", "layers", "file_units"];
  const others = otherKeys(["domain"], ["size", "outline", "mesh", "holes", "thickness"]).filter(
    (key) => fitting.includes(`${key[1]}`) || valueAt(state.data, key) !== undefined,
  );
  return [
    isDrawn
      ? shapeFields(["domain", "outline"], "polygon")
      : schemaField(["domain", source ?? "size"], source ? { kind: "text" } : {}),
    schemaField(["domain", "thickness"]),
    more(others, "Mesh"),
    chooser("label.button", icon("upload"), "Use a drawing or mesh…"),
  ];
}

/** @param {Key} key @param {Data} support */
function holdField(key, support) {
  const fix = [...key, "fix"];
  const choices = ["x, y", "x", "y"];
  const isPlain = /^[xy,]+$/i.test(`${support?.fix}`);
  const words = { kind: /** @type {const} */ ("choice"), choices, default: choices[0] };
  const value = isPlain ? heldIn(support) : support?.fix;
  return schemaField(fix, { ...words, value }, (axes) => [set(fix, axes.split(", "))]);
}
