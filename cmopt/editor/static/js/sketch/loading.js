// What acts on the part, as SVG: forces, moments, workpieces and gravity.
/** @import { Child, Force, Key, Place, Point, Scene } from "../types" */
import { h } from "../dom.js";
import { namesAt, valueAt } from "../keys.js";
import { figure } from "../numbers.js";
import { arcRound, arrow, END_ON_PIXELS, endOn } from "./arrows.js";
import { through, toPixel } from "./camera.js";
import { ANGLE, AXES, MOTION_AXES, waysDown } from "./figures.js";
import { desired, displacement, strokeEnd } from "./motion.js";
import { boundsOf, byAxis, distance, midway, minus, plus } from "./places.js";
import { padSize } from "./points.js";

const MOMENT_PIXELS = 36;
/** The depth and the least width of a workpiece that one jaw presses on. */
const STOP_PIXELS = [16, 34];
const GRAVITY_PIXELS = 26;

/** @param {Place} place @param {string} words */
const label = ([x, y], words) => h("text", { x, y: y + 4 }, words);

/** @param {Scene} scene @param {Force} shown */
export function forceParts(scene, { point, force, z, moment }) {
  const { units } = scene.sketch;
  const start = toPixel(scene.camera, point.at);
  const tip = plus(start, [force[0], -force[1]], scene.forceScale);
  const beyond = plus(tip, minus(tip, start), (force[1] ? 20 : 28) / distance(tip, start));
  const arc = arcRound(start, MOMENT_PIXELS, 180, moment);
  const beside = plus(start, [24, 24]);
  return [
    force.some(Boolean) && [
      arrow([start, tip], 11),
      h("path.reach", { d: through([start, tip]) }),
      label(beyond, `${figure(Math.hypot(...force), 3)} ${units.force}`),
    ],
    moment !== 0 && [
      arrow(arc, 9),
      h("path.reach", { d: through(arc) }),
      label(plus(start, [-56, 46]), `${figure(Math.abs(moment), 3)} ${units.force}·${units.length}`),
    ],
    z !== 0 && [endOn(beside, z), label(plus(beside, [0, 19]), `${figure(Math.abs(z), 3)} ${units.force}`)],
  ];
}

/**
 * Where a workpiece stops each direction: the pixel at which the point then is, and the sense, in pixels, in
 * which it presses. A jaw that stands still presses against the others. Nothing is magnified here, so that the
 * workpiece has its true size.
 * @param {Scene} scene @param {Key} key
 * @returns {{point: Point, axis: number, at: Place, sense: number}[]}
 */
function stopsOf(scene, key) {
  const { paths } = scene.sketch;
  const blocks = namesAt(scene.data, [...key, "blocks"]);
  const from = Number(valueAt(scene.data, [...key, "from"])) || 0;
  const end = from ? paths.a[from > 0 ? paths.a.length - 1 : 0] : strokeEnd(paths);
  const stops = scene.points.flatMap((point) =>
    MOTION_AXES.flatMap((name, axis) => {
      if (!blocks.includes(`${point.name}.${name}`)) return [];
      const [start, last] = [from, end].map((a) => desired(paths, point.number, axis, a) ?? 0);
      const at = toPixel(scene.camera, plus(point.at, displacement(scene, point.number, from)));
      return [{ point, axis, at, sense: Math.sign(last - start) * (axis === 1 ? -1 : 1) }];
    }),
  );
  return stops.map((stop) => {
    const moving = stops.find((it) => it.axis === stop.axis && it.sense);
    return { ...stop, sense: stop.sense || -(moving?.sense ?? 1) };
  });
}

/** A block before each stopped pad, which reaches half of the way to a jaw that faces it. A ring stops an angle.
 * @param {Scene} scene @param {Key} key @param {boolean} [isPlain] Without words. @returns {Child[]} */
export function workpieceParts(scene, key, isPlain) {
  const stops = stopsOf(scene, key).map((stop) => {
    const pad = padSize(scene, stop.point);
    const face = byAxis((axis) => stop.at[axis] + (axis === stop.axis ? (stop.sense * pad[axis]) / 2 : 0));
    return { ...stop, face, width: Math.max(STOP_PIXELS[1], pad[1 - stop.axis]) };
  });
  const blocks = stops.map(({ axis, sense, face, width }) => {
    if (axis === ANGLE)
      return { back: plus(face, [0, 40]), parts: h("circle.stop", { cx: face[0], cy: face[1], r: 30 }) };
    const facing = stops.find(
      (it) => it.axis === axis && it.sense !== sense && Math.abs(it.face[1 - axis] - face[1 - axis]) < width,
    );
    const gap = facing ? sense * (facing.face[axis] - face[axis]) : 0;
    const back = plus(face, axis ? [0, 1] : [1, 0], sense * (gap > 0 ? gap / 2 : STOP_PIXELS[0]));
    /** @type {Place} */
    const side = axis ? [width / 2, 0] : [0, width / 2];
    const corners = [plus(back, side), plus(face, side), minus(face, side), minus(back, side)];
    const isClosed = gap <= 0;
    return {
      back: isClosed ? plus(back, axis ? [0, 12 * sense] : [0, width / 2 + 12]) : back,
      parts: h("path.stop", { d: through(corners) + (isClosed ? "Z" : "") }),
    };
  });
  const name = `${valueAt(scene.data, [...key, "name"]) ?? ""}`.slice(0, 28);
  return [
    blocks.map((it) => it.parts),
    !isPlain && blocks.length > 0 && label(midway(...boundsOf(blocks.map((it) => it.back))), name),
  ];
}

/** An arrow for each way down, in the picture's upper right corner. @param {Scene} scene @param {boolean} [isPlain] */
export function gravityParts({ data, camera }, isPlain) {
  const ways = waysDown(data).filter((way) => /^[-+][xyz]$/.test(way));
  /** @type {Place} */
  const centre = [camera.size[0] - (isPlain ? 30 : 46), isPlain ? 30 : 76];
  const arrows = ways.map((way) => {
    const sense = way[0] === "-" ? -1 : 1;
    if (!AXES.includes(way[1])) return endOn(centre, sense);
    /** @type {Place} */
    const along = way[1] === "x" ? [sense, 0] : [0, -sense];
    const start = ways.some((it) => it[1] === "z") ? END_ON_PIXELS : 0;
    return arrow([plus(centre, along, start), plus(centre, along, GRAVITY_PIXELS)], 8);
  });
  const above = ways.includes("+y") ? GRAVITY_PIXELS + 12 : 18;
  return (
    ways.length > 0 && h("g.gravity", {}, arrows, !isPlain && label(plus(centre, [0, -above]), "gravity"))
  );
}
