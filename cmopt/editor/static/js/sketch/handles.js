// What can be dragged of the thing that is selected, and what each drag changes.
/** @import { Arc, Figure, Force, Gesture, Handle, Key, Place, Point, Scene } from "../types" */
import { isSame, remove, set, valueAt } from "../keys.js";
import { figure, onGrid, tidy } from "../numbers.js";
import { AXES, centreKey, forceKey } from "./figures.js";
import { arcOf } from "./motion.js";
import { byAxis, distance, midway, minus, plus } from "./places.js";
import { snapped, snappedArrow, stepFor } from "./snapping.js";
import { bearable, pair } from "./tools.js";
import { moveAlong } from "./travel.js";

/** Beside a point that does not move yet, so that both can be taken hold of. */
const RESTING_PIXELS = 26;
/** A finely drawn outline is changed in its drawing. */
const MOST_CORNERS = 200;

/** @param {Scene} scene @param {Key | null} key @returns {Handle[]} */
export function handlesOf(scene, key) {
  return [
    ...scene.figures.filter((it) => isSame(key, it.key)).flatMap((it) => figureHandles(scene, it)),
    ...scene.points.filter((it) => isSame(key, it.key)).flatMap((it) => pathHandles(scene, it)),
    ...scene.forces
      .filter((it) => isSame(key, it.key) && it.force.some(Boolean))
      .map((it) => forceHandle(scene, it)),
  ];
}

/** Moving the whole of a shape or a point. `anchor` is the place that snaps.
 * @param {Scene} scene @param {Key} key @returns {{anchor: Place, drag: Gesture} | null} */
export function bodyOf(scene, key) {
  const point = scene.points.find((it) => isSame(key, it.key) && it.isPlaced);
  if (point) return { anchor: point.at, drag: placing(scene, key, [...key, "at"], point.at) };
  const shown = scene.figures.find((it) => isSame(key, it.key));
  if (!shown || shown.role === "space" || shown.form === "fixed") return null;
  const value = valueAt(scene.data, shown.source);
  if (shown.form === "circle") {
    const anchor = value[centreKey(value)];
    return { anchor, drag: placing(scene, key, [...shown.source, centreKey(value)], anchor) };
  }
  /** @type {Place[]} */
  const corners = value;
  /** @type {Gesture} */
  const drag = (pointer) => {
    const to = snapped(scene, pointer, corners[0], key);
    const shift = minus(to, corners[0]);
    const moved = corners.map((at) =>
      byAxis((axis) => (shift[axis] ? tidy(at[axis] + shift[axis]) : at[axis])),
    );
    return { changes: [set(shown.source, moved)], label: pair(to, scene.sketch.units.length) };
  };
  return { anchor: corners[0], drag };
}

/** @param {Scene} scene @param {Key} owner @param {Key} key @param {Place} from @param {"set" | "insert"} [action] @returns {Gesture} */
function placing(scene, owner, key, from, action = "set") {
  return (pointer) => {
    const value = snapped(scene, pointer, from, owner);
    return { changes: [{ action, key, value }], label: pair(value, scene.sketch.units.length) };
  };
}

/** @param {Scene} scene @param {Figure} shown @returns {Handle[]} */
function figureHandles(scene, { key, source, form }) {
  const value = valueAt(scene.data, source);
  /** @param {string} label @param {Key} target @param {Place} at @returns {Handle} */
  const corner = (label, target, at) => ({
    id: label,
    label,
    at,
    kind: "corner",
    drag: placing(scene, key, target, at),
  });
  if (form === "size") return [corner("Size", source, value)];
  if (form === "box") return [0, 1].map((end) => corner(`Corner ${end + 1}`, [...source, end], value[end]));
  if (form === "circle") {
    const centre = value[centreKey(value)];
    /** @type {Gesture} */
    const drag = (pointer) => {
      const step = stepFor(scene, pointer) / 2;
      const radius = Math.max(step, onGrid(distance(centre, pointer.place), step));
      return { changes: [set([...source, "radius"], radius)], label: `radius ${figure(radius)}` };
    };
    return [{ id: "radius", label: "Radius", at: plus(centre, [value.radius, 0]), kind: "corner", drag }];
  }
  /** @type {Place[]} */
  const corners = form === "polygon" && value.length <= MOST_CORNERS ? value : [];
  return corners.flatMap((at, number) => {
    const middle = byAxis((axis) => tidy(midway(at, corners[(number + 1) % corners.length])[axis]));
    const label = `New corner after ${number + 1}`;
    return [
      {
        ...corner(`Corner ${number + 1}`, [...source, number], at),
        remove: corners.length > 3 ? [remove([...source, number])] : [],
      },
      {
        id: label,
        label,
        at: middle,
        kind: "add",
        drag: placing(scene, key, [...source, number + 1], middle, "insert"),
      },
    ];
  });
}

/** A path that a table gives, or that has a second parameter, is no arc. @param {Scene} scene @param {Point} point @returns {Handle[]} */
function pathHandles(scene, point) {
  const { paths, units } = scene.sketch;
  const formulas = AXES.map((axis) => valueAt(scene.data, [...point.key, axis]) ?? "");
  if (AXES.some((axis) => paths.tabled.includes(`${point.name}.${axis}`)) || /\bb\b/.test(formulas.join(" ")))
    return [];
  const before = arcOf(scene, point.number);
  const times = scene.magnification;
  /** @param {Arc} arc @param {string} label */
  const draft = (arc, label) => ({
    changes: moveAlong(scene, point.number, arc, before),
    arc: { ...arc, point: point.number },
    label,
  });
  const moves = before.end.some(Boolean);
  const middle = plus(point.at, before.end, times / 2);
  /** @type {Handle[]} */
  const handles = [
    {
      id: "end",
      label: "End of its path",
      at: moves
        ? plus(point.at, before.end, times)
        : plus(point.at, [RESTING_PIXELS / scene.camera.scale, 0]),
      kind: "path",
      drag: (pointer) => {
        const end = snappedArrow(scene, pointer, point.at, times, before.end);
        return draft({ ...before, end }, `moves ${pair(end, units.length)}`);
      },
    },
    {
      id: "bend",
      label: "Middle of its path",
      at: plus(middle, before.bend, times),
      kind: "bend",
      drag: (pointer) => {
        const bend = snappedArrow(scene, pointer, middle, times, before.bend);
        return draft({ ...before, bend }, `bends ${pair(bend, units.length)}`);
      },
    },
  ];
  // On a short path the middle's handle would cover the point.
  const isLong = Math.hypot(...before.end) * times * scene.camera.scale > 1.4 * RESTING_PIXELS;
  return handles.slice(0, isLong && !paths.isLinear ? 2 : 1);
}

/** @param {Scene} scene @param {Force} shown @returns {Handle} */
function forceHandle(scene, { key, point, force }) {
  const times = scene.forceScale / scene.camera.scale;
  return {
    id: `force ${point.number}`,
    label: `Force on ${point.name}`,
    at: plus(point.at, force, times),
    kind: "force",
    drag: (pointer) => {
      const now = bearable(scene, point.name, snappedArrow(scene, pointer, point.at, times, force));
      const axes = [0, 1].filter((axis) => now[axis] !== force[axis]);
      const changes = axes.map((axis) => {
        const target = forceKey(scene.data, key, point.name, AXES[axis]);
        return now[axis] ? set(target, now[axis]) : remove(target);
      });
      return { changes: now.some(Boolean) ? changes : [], label: pair(now, scene.sketch.units.force) };
    },
  };
}
