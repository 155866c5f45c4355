// The fields of a point: its place, its motion, what it carries, and its tolerances.
/** @import { Change, Child, Data, Key, Sketch } from "../types" */
import { remove, removeWithTable, set, valueAt } from "../keys.js";
import { activeDirections, carriersOf, imposedAxes, MOTION_AXES, pointsOf } from "../sketch/figures.js";
import { renamePoint } from "../sketch/references.js";
import { state } from "../state.js";
import { setAsideNote } from "./aside.js";
import { couplingField } from "./drive.js";
import { groupField, more, otherKeys, required, schemaField } from "./fields.js";
import { travelFields } from "./travel.js";

const NAMED = ["name", "at", "group", ...MOTION_AXES, "mass", "carried_by", "tolerance"];

/** @param {Key} key @returns {Child[]} */
export function pointFields(key) {
  const sketch = /** @type {Sketch} */ (state.problem?.sketch);
  const name = valueAt(state.data, [...key, "name"]);
  const points = pointsOf(state.data, sketch);
  const own = points.find((it) => it.number === key[1]);
  const carriers = points.filter((it) => !own || !carriersOf(points, it).includes(own)).map((it) => it.name);
  const fitted = state.check?.fittings?.pads.find((it) => it.point === name);
  const hasOwnAngle =
    activeDirections(state.data, sketch).some((it) => it.label === `${name}.angle`) &&
    !imposedAxes(state.data, name).includes("angle");
  /** A mesh's group gives way to the place that it stood for. @param {Data} carrier @returns {Change[]} */
  const carry = (carrier) => {
    if (!carrier) return [remove([...key, "carried_by"])];
    const place = own && !own.isPlaced ? [set([...key, "at"], own.at)] : [];
    return [set([...key, "carried_by"], carrier), ...place];
  };
  return [
    schemaField(
      [...key, "name"],
      {},
      required((typed) => renamePoint(state.data, Number(key[1]), typed)),
    ),
    schemaField([...key, "at"]),
    groupField(key),
    travelFields(key),
    own?.isDriven && couplingField(),
    setAsideNote(key),
    more(otherKeys(key, NAMED), "Pad and hole", (it) =>
      schemaField(it, fitted?.[/** @type {"pad" | "hole"} */ (it[2])] ? { empty: "auto" } : {}),
    ),
    more(
      ["mass", "carried_by"].map((it) => [...key, it]),
      "Payload and carrier",
      (it) =>
        it[2] === "mass" ? schemaField(it) : schemaField(it, { kind: "choice", choices: carriers }, carry),
    ),
    more(otherKeys([...key, "tolerance"], []), "Tolerances", (it) =>
      schemaField(it, it[3] === "angle" && hasOwnAngle ? { empty: "auto" } : {}, (limit) => [
        limit === undefined ? removeWithTable(state.data, it) : set(it, limit),
      ]),
    ),
  ];
}
