// The fields of the actuator: what it moves, how it is attached, and its limits.
/** @import { Child, Field, Key } from "../types" */
import { canCouple, chooseDriven, withoutRuledOut } from "../applicable.js";
import { h } from "../dom.js";
import { remove, set, valueAt } from "../keys.js";
import { activeDirections, areShafts, couplingOf, drivesOf, isJob } from "../sketch/figures.js";
import { state } from "../state.js";
import { field, more, otherKeys, ownField, schemaField, wordsOf } from "./fields.js";

const UNFOLDED = ["friction", "misalignment", "max_force", "max_moment", "max_side_force"];
/** How the words differ for an actuator that turns its point. @type {Record<string, Partial<Field>>} */
const OF_A_SHAFT = {
  stiffness: { unit: "torsional stiffness" },
  force: { label: "Torque it should feel", unit: "moment" },
  force_range: { label: "That torque holds for a" },
};

/** @returns {Child[]} */
export function driveFields() {
  if (!isJob(state.data)) return [directionFields(), schemaField(["optimization", "stiffness_limit"])];
  const isShaft = !areShafts(state.data).includes(false);
  const fieldOf = (/** @type {Key} */ key) => schemaField(key, isShaft ? OF_A_SHAFT[key[1]] : {});
  return [
    directionFields(),
    couplingField(),
    Boolean(state.check?.mirrors.length) &&
      h(
        "p.muted.note",
        {},
        "Forces and masses are those of the sketched half. On a line of symmetry, the whole part has twice as much.",
      ),
    UNFOLDED.map((name) => fieldOf(["drive", name])),
    more(otherKeys(["drive"], ["by", "coupling", ...UNFOLDED]), "Stiffness and force curve", fieldOf),
  ];
}

export function couplingField() {
  const key = ["drive", "coupling"];
  const choices = wordsOf(key)?.choices.filter((it) => canCouple(state.data, it));
  return schemaField(key, { choices, default: couplingOf(state.data) }, (coupling) =>
    withoutRuledOut(state.data, ["drive"], [set(key, coupling)]),
  );
}

/** `drive.by` is one direction, or a list of them for two motions. */
function directionFields() {
  const key = ["drive", "by"];
  const choices = state.problem
    ? activeDirections(state.data, state.problem.sketch).map((it) => it.label)
    : [];
  const hasB = valueAt(state.data, ["motion", "range_b"]) !== undefined;
  if (!Array.isArray(valueAt(state.data, key)) && !hasB) {
    return schemaField(key, { kind: "choice", choices, empty: "nothing: no drive" }, (by) =>
      by ? chooseDriven(state.data, by) : [remove(["drive"])],
    );
  }
  const both = drivesOf(state.data);
  return ["first", "second"].map((order, number) => {
    const words = ownField({
      kind: "choice",
      choices,
      label: `The ${order} actuator moves`,
      empty: "nothing",
    });
    return field([...key, number], { ...words, default: both[number] }, (value) => {
      const chosen = [0, 1].map((it) => (it === number ? value : both[it])).filter(Boolean);
      return chosen.length ? chooseDriven(state.data, chosen) : [remove(["drive"])];
    });
  });
}
