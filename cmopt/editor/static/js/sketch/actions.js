// The changes that add things to a sketch and set their loads.
/** @import { Arc, Change, Data, Draft, Form, Key, Place, Role, Scene } from "../types" */

import { changed, listAt, remove, removeWithTable, set, valueAt } from "../keys.js";
import { tidy } from "../numbers.js";
import { AXES, blockableDirections, forceKey, MOTION_AXES } from "./figures.js";
import { desired, strokeEnd } from "./motion.js";
import { boxRing, isPlace } from "./places.js";
import { moveAlong } from "./travel.js";

/** The share of the stroke after which a new workpiece is touched. */
const FREE_TRAVEL = 0.8;

/** @param {Data} data @param {Key} list @param {Data} value @returns {Draft} */
function appended(data, list, value) {
  const key = [...list, listAt(data, list).length];
  return { changes: [set(key, value)], select: key };
}

/** @param {Data} data @param {string} list @param {string[]} usual @param {string} stem */
function freeName(data, list, usual, stem) {
  const taken = listAt(data, [list]).map((entry) => entry?.name);
  const numbered = Array.from(
    { length: taken.length + 1 },
    (_, more) => `${stem} ${taken.length + 1 + more}`,
  );
  return [...usual.slice(taken.length), ...numbered].filter((name) => !taken.includes(name))[0];
}

/** @param {Scene} scene @param {Role} role @param {Form} form @param {Data} value As the file gives that form. @returns {Draft} */
export function addShape({ data }, role, form, value) {
  const corners = form === "box" ? boxRing(value) : value;
  if (role === "space")
    return { changes: [set(["domain", "outline"], corners), ...cellSize(data)], select: ["domain"] };
  if (role === "hole") {
    const { changes, select } = appended(data, ["domain", "holes"], corners);
    const size = valueAt(data, ["domain", "size"]);
    const outline = isPlace(size)
      ? [set(["domain", "outline"], boxRing([[0, 0], size])), ...cellSize(data)]
      : [];
    return { changes: [...outline, ...changes], select };
  }
  if (role === "solid" || role === "void") return appended(data, ["region"], { [form]: value, keep: role });
  const isUpright =
    form === "box" && Math.abs(value[1][0] - value[0][0]) < Math.abs(value[1][1] - value[0][1]);
  return appended(data, ["support"], {
    [form]: value,
    ...(role === "roller" && { fix: [isUpright ? "x" : "y"] }),
  });
}

/** An outline keeps the resolution of the rectangle whose place it takes. @param {Data} data */
function cellSize(data) {
  const [size, cells] = ["size", "cells"].map((name) => valueAt(data, ["domain", name]));
  return isPlace(size) && isPlace(cells) && cells[0] > 0
    ? [set(["domain", "cell_size"], size[0] / cells[0])]
    : [];
}

/** @param {Scene} scene @param {Place} at @param {Place} end Its displacement at the end of the stroke. @returns {Draft} */
export function addPoint(scene, at, end) {
  const name = freeName(scene.data, "point", ["input", "output"], "point");
  const { changes, select } = appended(scene.data, ["point"], { name, at });
  const point = listAt(scene.data, ["point"]).length;
  /** @type {Arc} */
  const arc = { end, bend: [0, 0] };
  const motion = moveAlong({ ...scene, data: changed(scene.data, changes) }, point, arc);
  return { changes: [...changes, ...motion], select, arc: { ...arc, point } };
}

/** @param {Scene} scene @param {string} point @param {Place} force */
export function addLoad({ data }, point, force) {
  const parts = AXES.map((axis, number) => [axis, force[number]]).filter(([, size]) => size);
  const name = freeName(data, "load_case", ["working load"], "load");
  return appended(data, ["load_case"], { name, forces: { [point]: Object.fromEntries(parts) } });
}

/** No size takes the force out. @param {Data} data @param {Key} loadCase @param {string} point @param {string} axis @param {Data} size */
export function setForce(data, loadCase, point, axis, size) {
  const key = forceKey(data, loadCase, point, axis);
  if (size) return set(key, size);
  return key.length > 4 ? removeWithTable(data, key) : remove(key);
}

/** A workpiece that stops each point in the direction in which it moves furthest. @param {Scene} scene */
export function addWorkpiece({ data, sketch, points }) {
  const last = strokeEnd(sketch.paths);
  const blockable = blockableDirections(data, sketch).map((it) => it.label);
  const blocks = points.flatMap(({ name, number }) => {
    const [x, y, angle] = MOTION_AXES.map((axis, order) =>
      blockable.includes(`${name}.${axis}`) ? Math.abs(desired(sketch.paths, number, order, last) ?? 0) : 0,
    );
    return x || y || angle ? [`${name}.${y > x ? "y" : x ? "x" : "angle"}`] : [];
  });
  if (!blocks.length)
    throw new Error("A workpiece stops a point that the actuator does not hold. Add one first.");
  const name = freeName(data, "workpiece", ["workpiece"], "workpiece");
  return appended(data, ["workpiece"], { name, blocks, from: tidy(FREE_TRAVEL * last, 3) });
}
