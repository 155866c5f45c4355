// A problem as SVG, for the canvas and for the gallery's pictures.
/** @import { Child, Figure, Key, Place, Point, Props, Scene } from "../types" */
import { h } from "../dom.js";
import { idOf, listAt, valueAt } from "../keys.js";
import { linesOf, pathOf, through, toPixel } from "./camera.js";
import { boundsOfSpace, heldIn } from "./figures.js";
import { holdMarks } from "./holds.js";
import { forceParts, gravityParts, workpieceParts } from "./loading.js";
import { distance, midway, minus, plus } from "./places.js";
import { arm, pathParts, pointParts } from "./points.js";

/**
 * @typedef {object} Options
 * @property {boolean} [isPlain] Without words.
 * @property {(key: Key) => Props} [propsOf] What makes a thing selectable.
 * @property {(point: Point, axis: string, isHeld: boolean) => Props} [holdProps] What makes the mark of a held or free direction a switch.
 * @property {Place} [preview] The values of a and b at which to show the points.
 */

const MARK_PIXELS = 11;
const MOST_MARKS = 300;

/** @param {Scene} scene @param {Options} options @returns {Child[]} */
export function drawing(scene, options) {
  /** @param {Key} key @param {string} kind @param {Child} parts */
  const thing = (key, kind, parts, suffix = "") =>
    h(`g.thing.${kind}`, { key: idOf(key) + suffix, ...options.propsOf?.(key) }, parts);
  const workpieces = listAt(scene.data, ["workpiece"]).map((_, number) => ["workpiece", number]);
  return [
    scene.figures.map((it) => thing(it.key, it.role, figureParts(scene, it))),
    scene.fittings && h("path.access", { d: pathOf(scene.camera, scene.fittings.access) }),
    workpieces.map((key) => thing(key, "workpiece", workpieceParts(scene, key, options.isPlain))),
    gravityParts(scene, options.isPlain),
    scene.points.map((it) => arm(scene, it)),
    scene.points.map((it) => pathParts(scene, it, options.preview)),
    scene.points.map((it) => holdMarks(scene, it, options.holdProps)),
    scene.forces.map((it) => thing(it.key, "load", forceParts(scene, it), `:${it.point.number}`)),
    scene.points.map((it) => thing(it.key, "point", pointParts(scene, it, options.isPlain))),
  ];
}

/** @param {Scene} scene @param {Figure} shown */
function figureParts(scene, shown) {
  const isSupport = shown.role === "clamp" || shown.role === "roller";
  return [
    h("path.shape", { d: pathOf(scene.camera, shown.shape) }),
    isSupport && h("path.marks", { d: shown.shape.lines.map((line) => marks(scene, shown, line)).join("") }),
    shown.shape.lines.length > 0 && h("path.reach", { d: linesOf(scene.camera, shown.shape) }),
  ];
}

/** Hatching for a clamp and wheels for a roller, on the side away from the space.
 * @param {Scene} scene @param {Figure} shown @param {Place[]} line */
function marks(scene, shown, line) {
  const middle = toPixel(scene.camera, midway(...boundsOfSpace(scene.data, scene.sketch)));
  const [start, end] = [line[0], line[line.length - 1]].map((place) => toPixel(scene.camera, place));
  const length = distance(start, end);
  if (line.length > 2) return "";
  const isHeldInX = heldIn(valueAt(scene.data, shown.key))[0] === "x";
  /** @type {Place} */
  const along = length ? plus([0, 0], minus(end, start), 1 / length) : isHeldInX ? [0, 1] : [1, 0];
  const side = Math.sign(along[1] * (start[0] - middle[0]) - along[0] * (start[1] - middle[1])) || 1;
  /** @type {Place} */
  const out = [side * along[1], -side * along[0]];
  const count = Math.min(
    MOST_MARKS,
    Math.max(1, Math.round(length / MARK_PIXELS / (shown.role === "clamp" ? 1 : 1.5))),
  );
  return Array.from({ length: count }, (_, step) => {
    const foot = plus(start, along, (length * (step + 0.5)) / count);
    if (shown.role === "clamp") return through([foot, plus(plus(foot, out, 10), along, -7)]);
    return `${through([plus(plus(foot, out, 6.5), [-3.5, 0])])}a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0`;
  }).join("");
}
