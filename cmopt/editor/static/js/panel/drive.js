// The fields of the actuator: what it moves, how it is attached, its limits, and the force that it should feel.
/** @import { Child } from "../types" */
import { canCouple } from "../applicable.js";
import { h } from "../dom.js";
import { change } from "../editing.js";
import { remove, set, valueAt } from "../keys.js";
import { activeDirections, couplingOf, drivesOf, isJob } from "../sketch/figures.js";
import { state } from "../state.js";
import { setAsideNote } from "./aside.js";
import { field, more, otherKeys, ownField, schemaField, wordsOf } from "./fields.js";

const UNFOLDED = ["friction", "misalignment", "max_force", "max_moment", "max_side_force"];
const BY = ["drive", "by"];
const FORCE = ["drive", "force"];
const FORCE_LIMITS = [
  ["requirements", "force_tolerance"],
  ["drive", "force_range"],
];

/** @returns {Child[]} */
export function driveFields() {
  if (!isJob(state.data)) return [directionFields(), schemaField(["optimization", "stiffness_limit"])];
  const removal = {
    onclick: () => change([remove(["drive"])]),
    title: "With all its values. Undo brings it back.",
  };
  return [
    directionFields(),
    couplingField(),
    setAsideNote(["drive"]),
    halfModelNote(),
    UNFOLDED.map((name) => schemaField(["drive", name])),
    more(otherKeys(["drive"], ["by", "coupling", "force", "force_range", ...UNFOLDED]), "Stiffness"),
    h("button.plain.danger", removal, "Delete the drive"),
  ];
}

const halfModelNote = () =>
  Boolean(state.check?.mirrors.length) &&
  h(
    "p.muted.note",
    {},
    "Forces and masses are those of the sketched half. On a line of symmetry, the whole part has twice as much.",
  );

/** The limits of a force curve show once there is one, which may also come from a table. @returns {Child[]} */
export function springFields() {
  const isGiven = valueAt(state.data, FORCE) !== undefined;
  const isTabled = !isGiven && Boolean(state.problem?.sketch.paths.isForceTabled);
  const force = schemaField(FORCE, isTabled ? { empty: "from the table" } : {}, (typed) => [
    typed === undefined ? remove(FORCE) : set(FORCE, `${typed}`),
  ]);
  const limits = FORCE_LIMITS.filter((key) => isGiven || isTabled || valueAt(state.data, key) !== undefined);
  return [force, ...limits.map((key) => schemaField(key)), (isGiven || isTabled) && halfModelNote()];
}

export function couplingField() {
  const key = ["drive", "coupling"];
  const choices = wordsOf(key)?.choices.filter((it) => canCouple(state.data, it));
  const value = valueAt(state.data, key) === undefined ? undefined : couplingOf(state.data);
  return schemaField(key, { choices, value, default: "free" });
}

/**
 * `drive.by` is one direction, or a list of them for two motions. No choice takes the drive away, as the arrow
 * keys would pass through it.
 */
function directionFields() {
  const choices = state.problem
    ? activeDirections(state.data, state.problem.sketch).map((it) => it.label)
    : [];
  const both = drivesOf(state.data);
  const hasB =
    valueAt(state.data, ["motion", "range_b"]) !== undefined ||
    Number(state.problem?.sketch.paths.b.length) > 1;
  if (both.length < 2 && !hasB) return schemaField(BY, { kind: "choice", choices });
  return ["first", "second"].map((order, number) => {
    const label = `The ${order} actuator moves`;
    const words = ownField({
      kind: "choice",
      choices,
      label,
      value: both[number],
      empty: number ? "nothing" : "",
    });
    const chosen = (/** @type {string | undefined} */ value) => {
      const labels = [0, 1].flatMap((it) => (it === number ? value : both[it]) ?? []);
      return labels.length ? [set(BY, labels.length > 1 ? labels : labels[0])] : [];
    };
    return field([...BY, number], words, chosen);
  });
}
