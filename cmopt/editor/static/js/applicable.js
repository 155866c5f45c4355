// Which keys make sense beside which others. The panel offers no other, and a choice takes out the keys that
// it rules out, which the check would refuse.
/** @import { Change, Data, Key } from "./types" */
import { changed, dotted, isTable, listAt, remove, set, valueAt } from "./keys.js";
import { areShafts, couplingOf, isJob } from "./sketch/figures.js";

/** @typedef {(data: Data, section: Data) => boolean} Rule `section` is the table that holds the key. */

/** @param {string[]} kinds @returns {Rule} */
const withCoupling =
  (...kinds) =>
  (data) =>
    kinds.includes(couplingOf(data));
/** @type {Rule} */
const hasMaterial = (_, point) => point?.carried_by === undefined;
/** @type {Rule} */
const hasPad = (data, point) => isJob(data) && hasMaterial(data, point);

/** A key that has no rule always applies. @type {Record<string, Rule>} */
const RULES = {
  edge_offset: isJob,
  gravity: isJob,
  "material.modulus_tolerance": isJob,
  "point.group": hasMaterial,
  "point.angle": isJob,
  "point.mass": isJob,
  "point.carried_by": (data) => isJob(data) && listAt(data, ["point"]).length > 1,
  "point.pad": hasPad,
  "point.hole": hasPad,
  "point.tolerance.x": isJob,
  "point.tolerance.y": isJob,
  "point.tolerance.angle": isJob,
  "point.tolerance.z": isJob,
  "load_case.range": isJob,
  "drive.friction": withCoupling("contact"),
  "drive.misalignment": withCoupling("pinned", "rigid"),
  "drive.max_side_force": withCoupling("contact", "pinned", "rigid"),
  "drive.max_force": (data) => !areShafts(data).length || areShafts(data).includes(false),
  "drive.max_moment": (data) => areShafts(data).includes(true),
  "requirements.load_tolerance": (data) => listAt(data, ["load_case"]).length > 0,
  "requirements.pass_rate": isJob,
};

/** @param {Data} data @param {Key} key */
export function applies(data, key) {
  const name = dotted(key);
  return !Object.hasOwn(RULES, name) || RULES[name](data, valueAt(data, key.slice(0, -1)));
}

/** Changes to a section, and the removal of its keys that they rule out.
 * @param {Data} data @param {Key} section @param {Change[]} changes */
export function withoutRuledOut(data, section, changes) {
  const after = changed(data, changes);
  const table = valueAt(after, section);
  const keys = Object.keys(isTable(table) ? table : {}).map((name) => [...section, name]);
  return [...changes, ...keys.filter((key) => !applies(after, key)).map(remove)];
}

/** Neither a contact nor a pin can turn a point. @param {Data} data @param {string} coupling */
export const canCouple = (data, coupling) =>
  !(areShafts(data).includes(true) && ["contact", "pinned"].includes(coupling));

/** Sets `drive.by`. A coupling that cannot turn a point becomes a shaft in bearings.
 * @param {Data} data @param {string | string[]} by */
export function chooseDriven(data, by) {
  const choice = set(["drive", "by"], by);
  const fits = canCouple(changed(data, [choice]), couplingOf(data));
  return withoutRuledOut(data, ["drive"], fits ? [choice] : [choice, set(["drive", "coupling"], "rigid")]);
}
