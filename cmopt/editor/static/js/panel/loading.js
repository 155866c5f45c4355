// The fields of what acts on the part: load cases, workpieces and gravity.
/** @import { Child, Key, Sketch } from "../types" */
import { listAt, namesAt, remove, set, valueAt } from "../keys.js";
import { setForce } from "../sketch/actions.js";
import { blockableDirections, forceKey, LOAD_AXES, loadableAxes, waysDown } from "../sketch/figures.js";
import { state } from "../state.js";
import { field, more, otherKeys, schemaField, wordsOf } from "./fields.js";

const sketch = () => /** @type {Sketch} */ (state.problem?.sketch);

/** @param {Key} key @returns {Child[]} */
export function loadFields(key) {
  return [
    schemaField([...key, "name"]),
    otherKeys(key, ["name", "forces"]).map((other) => schemaField(other)),
    listAt(state.data, ["point"]).map((point) => forcesOn(key, `${point?.name}`)),
  ];
}

/** They are folded away while the point has none. @param {Key} loadCase @param {string} name */
function forcesOn(loadCase, name) {
  const keyOf = (/** @type {string} */ axis) => forceKey(state.data, loadCase, name, axis);
  const given = LOAD_AXES.filter((axis) => valueAt(state.data, keyOf(axis)) !== undefined);
  const loadable = loadableAxes(state.data, sketch(), name);
  const axes = LOAD_AXES.filter((axis) => loadable.includes(axis) || given.includes(axis));
  const keys = axes.map(keyOf);
  const fieldOf = (/** @type {Key} */ key) => {
    const axis = axes[keys.indexOf(key)];
    const words = wordsOf([...loadCase, "forces", axis]);
    return words && field(key, words, (size) => [setForce(state.data, loadCase, name, axis, size)]);
  };
  return more(keys, `On ${name}`, fieldOf, given.length > 0);
}

/** @param {Key} key @returns {Child[]} */
export function workpieceFields(key) {
  const blocks = [...key, "blocks"];
  const choices = blockableDirections(state.data, sketch()).map((it) => it.label);
  return [
    schemaField([...key, "name"]),
    schemaField(blocks, { kind: "several", choices, value: namesAt(state.data, blocks) }),
    otherKeys(key, ["name", "blocks"]).map((other) => schemaField(other)),
  ];
}

export const gravityField = () =>
  schemaField(["gravity"], { kind: "several", value: waysDown(state.data) }, (ways) => [
    ways ? set(["gravity"], ways.length > 1 ? ways : ways[0]) : remove(["gravity"]),
  ]);
