// The changes that give a point its motion, and that hand the drive to the first point.
/** @import { Arc, Change, Data, Scene, Sketch } from "../types" */
import { changed, listAt, remove, set, valueAt } from "../keys.js";
import { tidy } from "../numbers.js";
import { AXES, drivesOf, isJob, isStill, MOTION_AXES } from "./figures.js";
import { formulaOf, strokeEnd } from "./motion.js";

/** A pin can push and pull, and its misalignment keeps a design from using the actuator as a guide. */
const USUAL_COUPLING = "pinned";
/** A ratio with more digits is written as a fraction, so that the travel is just what was typed. */
const RATIO_DIGITS = 6;

/** The axes along which a point has a formula other than 0, or a column. @param {Data} point @param {Sketch} sketch */
const movingAxes = (point, sketch) =>
  MOTION_AXES.filter((axis) =>
    point?.[axis] === undefined
      ? sketch.paths.tabled.includes(`${point?.name}.${axis}`)
      : !isStill(point[axis]),
  );

/** A carried point has no material to push on, and one that is held, as a hand holds a tool, is not pushed.
 * @param {Data} point @param {Sketch} sketch */
const canBeDriven = (point, sketch) =>
  point?.carried_by === undefined &&
  (movingAxes(point, sketch).length > 0 || !AXES.every((axis) => isStill(point?.[axis])));

/**
 * The number of the point that the actuator moves, or is to move. Without a drive it is the first point, and
 * the `edited` one takes over from a point that is gone or held. A stiffness limit means that no drive is wanted.
 * @param {Data} data @param {Sketch} sketch @param {number} edited
 */
export function drivenPoint(data, sketch, edited) {
  const [points, drives] = [listAt(data, ["point"]), drivesOf(data)];
  if (drives.length > 1) return -1;
  if (!isJob(data) && valueAt(data, ["optimization", "stiffness_limit"]) !== undefined) return -1;
  const isNamed = (/** @type {Data} */ point) =>
    MOTION_AXES.some((it) => drives[0] === `${point?.name}.${it}`);
  const found = points.findIndex((it) => (!drives.length || isNamed(it)) && canBeDriven(it, sketch));
  return found >= 0 || (edited < points.length && !canBeDriven(points[edited], sketch)) ? found : edited;
}

/**
 * Changes of a point, with the drive's: it acts along a direction in which its point moves, or else along x
 * until there is one.
 * @param {Data} data @param {Sketch} sketch @param {Change[]} changes @param {number} edited @param {string} [preferred] An axis.
 */
export function withDrive(data, sketch, changes, edited, preferred = "x") {
  const after = changed(data, changes);
  const point = listAt(after, ["point"])[drivenPoint(after, sketch, edited)];
  if (!point) return changes;
  const moving = movingAxes(point, sketch);
  const labels = (moving.length ? moving : MOTION_AXES).map((axis) => `${point.name}.${axis}`);
  if (labels.includes(drivesOf(data)[0])) return changes;
  const by = labels.find((it) => it === `${point.name}.${preferred}`) ?? labels[0];
  const coupling = by.endsWith(".angle") ? "rigid" : USUAL_COUPLING;
  return [
    ...changes,
    set(["drive", "by"], by),
    ...(isJob(data) ? [] : [set(["drive", "coupling"], coupling)]),
  ];
}

/**
 * Whether a direction's travel may set the stroke, so that a is that travel. It may while the stroke runs one
 * way from 0, and nothing else is measured in a.
 * @param {Data} data @param {Sketch} sketch @param {number} point @param {string[]} axes
 */
function setsStroke(data, sketch, point, axes) {
  const { range = [0], ...others } = data.motion ?? {};
  const movesOtherwise = listAt(data, ["point"]).some((it, number) =>
    movingAxes(it, sketch).some((axis) => number !== point || !axes.includes(axis)),
  );
  return !(
    movesOtherwise ||
    range[0] !== 0 ||
    ["table", "stationary", "range_b"].some((name) => name in others) ||
    data.workpiece ||
    data.drive?.force !== undefined ||
    listAt(data, ["load_case"]).some((it) => it?.range)
  );
}

/** The formulas of the axes in which a dragged arc has changed.
 * @param {Pick<Scene, "data" | "sketch">} scene @param {number} point @param {Arc} arc @param {Arc} [before] */
export function moveAlong({ data, sketch }, point, arc, before = { end: [0, 0], bend: [0, 0] }) {
  const axes = [0, 1].filter((it) => arc.end[it] !== before.end[it] || arc.bend[it] !== before.bend[it]);
  const main = Math.abs(arc.end[1]) > Math.abs(arc.end[0]) ? 1 : 0;
  const stroke = setsStroke(data, sketch, point, []) ? Math.abs(arc.end[main]) : 0;
  const last = stroke || strokeEnd(sketch.paths);
  const changes = [
    ...axes.map((axis) => set(["point", point, AXES[axis]], formulaOf(arc, axis, last))),
    ...(stroke ? [set(["motion", "range"], [0, stroke])] : []),
  ];
  return withDrive(data, sketch, changes, point, AXES[main]);
}

/** The length of a stroke, which always holds 0. It is negative if the stroke runs mainly below 0.
 * @param {Data} data @param {Sketch} sketch @param {"a" | "b"} parameter */
function strokeLength(data, sketch, parameter) {
  const keys = parameter === "a" ? ["stationary", "range"] : ["range_b"];
  const stated = keys.flatMap((name) => listAt(data, ["motion", name])).filter(Number.isFinite);
  const values =
    stated.length || (parameter === "a" && sketch.paths.isLinear) ? stated : sketch.paths[parameter];
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  return tidy(high >= -low ? high - low : low - high) || 1;
}

/** The formula that moves evenly by `travel` over a stroke. @param {number} travel @param {number} stroke @param {string} parameter */
function evenFormula(travel, stroke, parameter) {
  const ratio = tidy(Math.abs(travel / stroke), 14);
  const times = (/** @type {number} */ factor) => (factor === 1 ? parameter : `${factor} * ${parameter}`);
  const size =
    ratio === tidy(ratio, RATIO_DIGITS) ? times(ratio) : `${times(Math.abs(travel))} / ${Math.abs(stroke)}`;
  return travel * stroke < 0 ? `-${size}` : size;
}

/**
 * Sets one direction of a point. A number is how far it moves over the stroke, 0 holds it, text is a formula, and
 * no motion frees it.
 * @param {Data} data @param {Sketch} sketch @param {number} point @param {string} axis
 * @param {number | string | undefined} motion @param {"a" | "b"} [parameter] The stroke that a number refers to.
 */
export function moveBy(data, sketch, point, axis, motion, parameter = "a") {
  const key = ["point", point, axis];
  let changes = [motion === undefined ? remove(key) : set(key, `${motion}`)];
  if (typeof motion === "number" && motion) {
    const own = setsStroke(data, sketch, point, [axis]) ? Math.abs(motion) : 0;
    changes = [
      set(key, evenFormula(motion, own || strokeLength(data, sketch, parameter), parameter)),
      ...(own ? [set(["motion", "range"], [0, own])] : []),
    ];
  }
  return withDrive(data, sketch, changes, point, axis);
}
