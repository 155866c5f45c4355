// The points' desired motion: reading the server's samples, and writing a drawn arc as formulas.
/** @import { Arc, Data, Paths, Place, Scene, Sketch } from "../types" */
import { roundStep, tidy } from "../numbers.js";
import { ANGLE, carriersOf, extentOf } from "./figures.js";
import { byAxis, minus, radians, rotated } from "./places.js";

/** Of the space's size: the longest path is magnified to at least this, and left alone within these. */
const SHOWN = 0.07;
const BEARABLE = [0.035, 0.45];
const BOLD = 0.19;
const FORMULA_DIGITS = 5;

/** The end of the stroke that lies further from rest. @param {Paths} paths */
export function strokeEnd({ a }) {
  const [lowest, highest] = [a[0], a[a.length - 1]];
  return highest >= -lowest ? highest : lowest;
}

/** @param {number[]} stations @param {number} at @param {(index: number) => number} valueAt */
function interpolated(stations, at, valueAt) {
  const next = stations.findIndex((station) => station > at);
  if (next <= 0) return valueAt(next ? stations.length - 1 : 0);
  const share = (at - stations[next - 1]) / (stations[next] - stations[next - 1]);
  return (1 - share) * valueAt(next - 1) + share * valueAt(next);
}

/** The value of one direction, or undefined if it is free.
 * @param {Paths} paths @param {number} point @param {number} axis @param {number} a @param {number} b */
export function desired(paths, point, axis, a, b = 0) {
  const rows = paths.points[point]?.[axis];
  if (!rows) return undefined;
  return interpolated(paths.b, b, (row) => interpolated(paths.a, a, (step) => rows[row][step]));
}

/** The points that move as one rigid body with this one, which comes first. @param {Scene} scene @param {number} point */
function bodyWith({ points }, point) {
  const own = points.find((it) => it.number === point);
  if (!own) return [];
  const base = carriersOf(points, own).at(-1);
  return [own, ...points.filter((it) => it !== own && carriersOf(points, it).at(-1) === base)];
}

/** In degrees, or undefined if no point of its rigid body has an angle.
 * @param {Scene} scene @param {number} point @param {number} a */
export function rotation(scene, point, a, b = 0) {
  const angles = bodyWith(scene, point).map((it) => desired(scene.sketch.paths, it.number, ANGLE, a, b));
  return angles.find((angle) => angle !== undefined);
}

/** A direction without a formula follows another point of the same rigid body, or else stays at 0.
 * @param {Scene} scene @param {number} point @param {number} a @returns {Place} */
export function displacement(scene, point, a, b = 0) {
  const { sketch, arc } = scene;
  const share = a / strokeEnd(sketch.paths);
  if (arc?.point === point)
    return byAxis((axis) => share * (arc.end[axis] + 4 * (1 - share) * arc.bend[axis]));
  const body = bodyWith(scene, point);
  const angle = (body.length > 1 && rotation(scene, point, a, b)) || 0;
  return byAxis((axis) => {
    for (const leader of body) {
      const arm = minus(body[0].at, leader.at);
      const given = desired(sketch.paths, leader.number, axis, a, b);
      if (given !== undefined) return given + (rotated(arm, angle)[axis] - arm[axis]);
    }
    return 0;
  });
}

/** @param {Scene} scene @param {number} point @returns {Arc} */
export function arcOf(scene, point) {
  const last = strokeEnd(scene.sketch.paths);
  const [end, middle] = [displacement(scene, point, last), displacement(scene, point, last / 2)];
  const bend = byAxis((axis) => middle[axis] - end[axis] / 2);
  return {
    end,
    bend: byAxis((axis) => (Math.abs(bend[axis]) > 1e-6 * Math.abs(end[axis]) ? bend[axis] : 0)),
  };
}

/** The parabola from rest through an arc's middle to its end, which is reached at a = `last`.
 * @param {Arc} arc @param {number} axis @param {number} last */
export function formulaOf({ end, bend }, axis, last) {
  const factors = [(end[axis] + 4 * bend[axis]) / last, (-4 * bend[axis]) / last ** 2];
  const terms = factors.flatMap((exact, power) => {
    const size = Math.abs(tidy(exact, FORMULA_DIGITS));
    return size ? [`${exact < 0 ? "-" : "+"} ${size === 1 ? "" : `${size} * `}${power ? "a^2" : "a"}`] : [];
  });
  return terms.join(" ").replace(/^\+ /, "").replace(/^- /, "-") || "0";
}

/**
 * By how much to magnify the motion so that it can be seen. The `current` factor stays while it will do, or
 * every drag would end in a jump.
 * @param {Data} data @param {Sketch} sketch @param {number | null} current
 */
export function fittingMagnification(data, sketch, current) {
  const share = longestShare(data, sketch);
  if (current && current * share >= BEARABLE[0] && current * share <= BEARABLE[1]) return current;
  return Math.min(Math.max(1, roundStep(SHOWN / share) || 1), 1e9);
}

/** For a small picture, which has no room for a number to say how much. @param {Data} data @param {Sketch} sketch */
export const boldMagnification = (data, sketch) => BOLD / longestShare(data, sketch);

/** The longest displacement over the space's size. An angle counts with a lever of half of that size.
 * @param {Data} data @param {Sketch} sketch */
function longestShare(data, sketch) {
  const extent = extentOf(data, sketch);
  const travels = sketch.paths.points.flatMap((point) =>
    point.flatMap((rows, axis) =>
      (rows ?? []).flat().map((it) => (axis === ANGLE ? (radians(it) * extent) / 2 : it)),
    ),
  );
  const longest = travels.reduce((most, it) => Math.max(most, Math.abs(it)), 0);
  return (longest || Math.abs(strokeEnd(sketch.paths))) / extent;
}
