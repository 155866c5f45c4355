// A point as SVG: its pad, its payload, its actuator, and its desired motion.
/** @import { Place, Point, Scene } from "../types" */
import { h } from "../dom.js";
import { valueAt } from "../keys.js";
import { figure } from "../numbers.js";
import { arcRound, arrow } from "./arrows.js";
import { lineOf, through, toPixel } from "./camera.js";
import { ANGLE, boundsOfSpace, couplingOf, drivesOf, MOTION_AXES } from "./figures.js";
import { desired, displacement, rotation, strokeEnd } from "./motion.js";
import { isPlace, midway, plus } from "./places.js";

const DOT_PIXELS = 6;
const CYLINDER = "m0-6v12h-17v-12z";
const STACK = "m0-8v16h-30v-16zm-7.5 0v16m-7.5-16v16m-7.5-16v16";
/**
 * The symbol of each coupling, which acts along x on the origin: a joint that is `size` long, then a rod of at
 * least this length, and then a body. A joint that `endsAtPad` stands on the pad's flat, and not on the point.
 */
const ACTUATORS = new Map([
  ["free", { joint: "", size: 0, rod: 24, body: CYLINDER, endsAtPad: false }],
  ["contact", { joint: `M0-10v20${ring(-6, 5)}`, size: 11, rod: 9, body: CYLINDER, endsAtPad: true }],
  ["pinned", { joint: ring(0, 11), size: 11, rod: 13, body: CYLINDER, endsAtPad: false }],
  ["rigid", { joint: "M0-12v24", size: 0, rod: 0, body: STACK, endsAtPad: true }],
]);
const SHAFT = ring(0, 13);
const BEARING = `M-17-17h34v34h-34z${SHAFT}`;

/** The path of a circle whose centre lies on the x axis. @param {number} x @param {number} radius */
function ring(x, radius) {
  const half = `a${radius} ${radius} 0 1 0`;
  return `M${x + radius} 0${half} ${-2 * radius} 0${half} ${2 * radius} 0`;
}

/** Where a point is at the end of the stroke, from its place at rest. @param {Scene} scene @param {Point} point */
const travelOf = (scene, point) =>
  displacement(scene, point.number, strokeEnd(scene.sketch.paths), scene.sketch.paths.b.at(-1));

/** Whether a point moves upwards, so that its arrow takes the room above it. @param {Place} travel */
const rises = ([x, y]) => y > 0.5 * Math.abs(x);

/** The keys `pad` and `hole` of a point, as its actuator needs them or else as the file gives them.
 * @param {Scene} scene @param {Point} point */
const materialOf = (scene, point) =>
  scene.fittings?.pads.find((it) => it.point === point.name) ?? valueAt(scene.data, point.key);

/** The width and height of a point's pad in pixels, or zeros. @param {Scene} scene @param {Point} point @returns {Place} */
export function padSize(scene, point) {
  const { pad } = materialOf(scene, point);
  const [width, height] = (isPlace(pad) ? pad : [pad, pad]).map((side) => side * scene.camera.scale);
  return width > 0 && height > 0 ? [width, height] : [0, 0];
}

/** @param {Scene} scene @param {Point} point @param {Place} centre In pixels. */
function padOutline(scene, point, [x, y], angle = 0) {
  const [width, height] = padSize(scene, point);
  const rx = isPlace(materialOf(scene, point).pad) ? 2 : width / 2;
  const transform = `translate(${x} ${y}) rotate(${-angle})`;
  return width > 0 && h("rect.pad", { x: -width / 2, y: -height / 2, width, height, rx, transform });
}

/** Where a point is drawn at a pose, with its motion magnified. @param {Scene} scene @param {Point} point @param {number} a */
const movedPlace = (scene, point, a, b = 0) =>
  plus(point.at, displacement(scene, point.number, a, b), scene.magnification);

/** The arm from a point's carrier, at a pose. @param {Scene} scene @param {Point} point @param {Place} pose */
export function arm(scene, point, pose = [0, 0]) {
  const carrier = scene.points.find((it) => it.name === point.carrier);
  const ends = carrier && [carrier, point].map((it) => movedPlace(scene, it, ...pose));
  return ends && h("path.arm", { d: lineOf(scene.camera, ends) });
}

/** @param {Scene} scene @param {Point} point @param {Place} [preview] The values of a and b at which to show it. */
export function pathParts(scene, point, preview) {
  const { camera, sketch } = scene;
  const { a, b } = sketch.paths;
  /** @param {number} first @param {number} second */
  const pixel = (first, second) => toPixel(camera, movedPlace(scene, point, first, second));
  const track = a.map((value) => pixel(value, 0));
  if (strokeEnd(sketch.paths) < 0) track.reverse();
  const [first, last] = [0, -1].map((end) => /** @type {Place} */ ([a.at(end), b.at(end)]));
  const rim = () => [
    ...a.map((value) => pixel(value, first[1])),
    ...b.map((value) => pixel(last[0], value)),
    ...a.toReversed().map((value) => pixel(value, last[1])),
    ...b.toReversed().map((value) => pixel(first[0], value)),
  ];
  const turn = desired(sketch.paths, point.number, ANGLE, strokeEnd(sketch.paths), last[1]) ?? 0;
  return h(
    "g.motion",
    { key: `path ${point.number}`, class: point.isDriven && "driven" },
    b.length > 1 && h("path.range", { d: `${through(rim())}Z` }),
    [track, b.map((value) => pixel(0, value))].map((pixels) => arrow(pixels)),
    turn !== 0 &&
      h(
        "g.turn",
        {},
        arrow(arcRound(toPixel(camera, point.at), 26, rises(travelOf(scene, point)) ? 90 : -90, turn), 8),
      ),
    preview?.some(Boolean) && ghost(scene, point, preview),
  );
}

/** The point at a pose. If it has an angle and no pad, a bar shows how it turns.
 * @param {Scene} scene @param {Point} point @param {Place} pose */
function ghost(scene, point, pose) {
  const [cx, cy] = toPixel(scene.camera, movedPlace(scene, point, ...pose));
  const angle = rotation(scene, point.number, ...pose);
  const shown = scene.magnification * (angle ?? 0);
  const hasSides = isPlace(materialOf(scene, point).pad);
  return [
    arm(scene, point, pose),
    padOutline(scene, point, [cx, cy], shown),
    angle !== undefined &&
      !hasSides &&
      h("path.track", { d: "M-20 0h40", transform: `translate(${cx} ${cy}) rotate(${-shown})` }),
    h("circle.ghost", { cx, cy, r: 7 }),
  ];
}

/** @param {Scene} scene @param {Point} point @param {boolean} [isPlain] Without words. */
export function pointParts(scene, point, isPlain) {
  const [cx, cy] = toPixel(scene.camera, point.at);
  const { hole } = materialOf(scene, point);
  const { mass } = valueAt(scene.data, point.key);
  const end = travelOf(scene, point);
  const driven = [0, 1, ANGLE].filter((it) =>
    drivesOf(scene.data).includes(`${point.name}.${MOTION_AXES[it]}`),
  );
  // The name stands where neither the point's arrow nor its actuator does.
  const away = driven.includes(ANGLE) ? 23 : 16;
  const place = driven.includes(1)
    ? { class: "beside", x: cx + away, y: cy - 10 }
    : { x: cx, y: cy + (rises(end) ? away + 10 : -away) };
  const payload = mass > 0 && (mass < 1 ? `${figure(1000 * mass)} g` : `${figure(Number(mass))} kg`);
  return [
    padOutline(scene, point, [cx, cy]),
    driven.map((axis) => actuator(scene, point, axis, end[axis] < 0 ? -1 : 1)),
    hole > 0 && h("circle.bore", { cx, cy, r: (hole * scene.camera.scale) / 2 }),
    h("circle.reach", { cx, cy, r: 8 }),
    payload ? centreOfMass([cx, cy]) : h("circle.dot", { cx, cy, r: DOT_PIXELS }),
    !isPlain && h("text", place, [point.name.slice(0, 28), payload].filter(Boolean).join(" · ")),
  ];
}

/** The usual symbol, a circle with two dark quarters. @param {Place} centre */
function centreOfMass([x, y]) {
  return h(
    "g.payload",
    { transform: `translate(${x} ${y})` },
    h("circle", { r: 9 }),
    h("path", { d: "M0 0h9a9 9 0 0 0-9-9zh-9a9 9 0 0 0 9 9z" }),
  );
}

/** Unless the check has found the actuator's way, a rigid one comes from the nearer side, and others from behind.
 * @param {Scene} scene @param {Point} point @param {number} axis @param {number} sense The way that it pushes. */
function actuator(scene, point, axis, sense) {
  const coupling = couplingOf(scene.data);
  const place = `translate(${toPixel(scene.camera, point.at).join(" ")})`;
  if (axis === ANGLE)
    return h("path.actuator.shaft", { d: coupling === "rigid" ? BEARING : SHAFT, transform: place });
  const symbol = ACTUATORS.get(coupling);
  if (!symbol) return null;
  const way = scene.fittings?.ways.find((it) => it.point === point.name && it.axis === axis);
  const outwards = Math.sign(point.at[axis] - midway(...boundsOfSpace(scene.data, scene.sketch))[axis]);
  const side = way?.side ?? ((coupling === "rigid" && outwards) || -sense);
  const depth = way ? way.depth * scene.camera.scale : padSize(scene, point)[axis] / 2;
  const back = symbol.endsAtPad ? Math.max(DOT_PIXELS + 1, depth) : 0;
  const turn = axis ? 90 * side : 90 + 90 * side;
  const transform = `${place} rotate(${turn}) translate(${-back})`;
  // The rod is long enough for the body to stand clear of the point's path.
  const { a } = scene.sketch.paths;
  const reach = Math.max(
    ...a.map((value) => side * (movedPlace(scene, point, value)[axis] - point.at[axis])),
  );
  const rod = Math.max(symbol.rod, reach * scene.camera.scale + 4 - back - symbol.size);
  const d = `${symbol.joint}M${-symbol.size} 0h${-rod}${symbol.body}`;
  return h("path.actuator", { class: coupling, d, transform });
}
