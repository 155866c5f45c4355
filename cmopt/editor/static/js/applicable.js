// Which keys make sense beside which others. The panel offers no other. The server sets aside the keys that a
// choice rules out (choices.py).
/** @import { Data, Key } from "./types" */
import { dotted, listAt, valueAt } from "./keys.js";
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
const hasOneStroke = (data) => isJob(data) && valueAt(data, ["motion", "range_b"]) === undefined;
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
  "drive.force": hasOneStroke,
  "drive.force_range": hasOneStroke,
  "requirements.force_tolerance": hasOneStroke,
  "requirements.load_tolerance": (data) => listAt(data, ["load_case"]).length > 0,
  "requirements.pass_rate": isJob,
};

/** @param {Data} data @param {Key} key */
export function applies(data, key) {
  const name = dotted(key);
  return !Object.hasOwn(RULES, name) || RULES[name](data, valueAt(data, key.slice(0, -1)));
}

/** Neither a contact nor a pin can turn a point. @param {Data} data @param {string} coupling */
export const canCouple = (data, coupling) =>
  !(areShafts(data).includes(true) && ["contact", "pinned"].includes(coupling));
