// What each tool draws, by dragging or from the keyboard.
/** @import { Draft, Form, Gesture, Kind, Place, Pointer, Role, Scene, Tool } from "../types" */
import { listAt } from "../keys.js";
import { figure, onGrid, roundStep } from "../numbers.js";
import { addLoad, addPoint, addShape, addWorkpiece } from "./actions.js";
import { AXES, activeDirections, boundsOfSpace, extentOf, loadableAxes } from "./figures.js";
import { strokeEnd } from "./motion.js";
import { boundsOf, byAxis, distance, midway, minus, plus } from "./places.js";
import { holeAt, stripAlong } from "./rims.js";
import { snapped, snappedArrow, stepFor } from "./snapping.js";
import { drivenPoint } from "./travel.js";

/** @type {{tool: Tool, label: string, letter: string, hint: string, forms: Form[]}[]} */
export const TOOLS = [
  { tool: "select", label: "Select", letter: "v", hint: "", forms: [] },
  {
    tool: "clamp",
    label: "Clamp",
    letter: "c",
    hint: "Drag along an edge or over an area, or click in a bolt hole.",
    forms: ["box", "circle", "polygon"],
  },
  {
    tool: "roller",
    label: "Roller",
    letter: "r",
    hint: "Drag along an edge that may slide, such as a line of symmetry.",
    forms: ["box", "circle", "polygon"],
  },
  {
    tool: "point",
    label: "Point",
    letter: "p",
    hint: "Press where the point is, and drag the way that it must move.",
    forms: [],
  },
  {
    tool: "load",
    label: "Load",
    letter: "l",
    hint: "Press on a point, and drag the way that the force acts.",
    forms: [],
  },
  {
    tool: "solid",
    label: "Solid",
    letter: "s",
    hint: "Drag over what must be material, such as a platform.",
    forms: ["box", "circle", "polygon"],
  },
  {
    tool: "void",
    label: "Empty",
    letter: "e",
    hint: "Drag over what must stay empty, such as room for a workpiece.",
    forms: ["box", "circle", "polygon"],
  },
  {
    tool: "space",
    label: "Outline",
    letter: "o",
    hint: "Draw the outline of the space that the part may use.",
    forms: ["polygon", "box"],
  },
  {
    tool: "hole",
    label: "Hole",
    letter: "h",
    hint: "Drag to cut a hole or a notch out of the space.",
    forms: ["circle", "box", "polygon"],
  },
];

const POINT_REACH_PIXELS = 28;
/** @type {Draft} */
const NOTHING = { changes: [] };

/** @param {Place} values @param {string} unit */
export const pair = (values, unit, between = ", ") =>
  `${values.map((it) => figure(it)).join(between)} ${unit}`;

/** A drag that begins at `first`. Polygons are clicked, not dragged.
 * @param {Scene} scene @param {Exclude<Tool, "select">} tool @param {Form} form @param {Pointer} first @returns {Gesture} */
export function gestureOf(scene, tool, form, first) {
  const start = snapped(scene, first);
  if (tool === "point") return (pointer) => pointDraft(scene, start, first, pointer);
  if (tool === "load") return loadGesture(scene, first);
  const { length } = scene.sketch.units;
  return (pointer) => {
    const end = snapped(scene, pointer, first.place);
    const corner = byAxis((axis) => (end[axis] === first.place[axis] ? start[axis] : end[axis]));
    const sides = byAxis((axis) => Math.abs(corner[axis] - start[axis]));
    const isSupport = tool === "clamp" || tool === "roller";
    if (!sides.some(Boolean)) {
      const hole = isSupport && holeAt(scene, first.place);
      return hole ? addShape(scene, tool, "circle", hole) : NOTHING;
    }
    const strip = tool === "clamp" && form === "box" && stripAlong(scene, first.place, pointer.place);
    if (strip) return addShape(scene, tool, "polygon", strip);
    if (form === "circle") {
      const radius = onGrid(distance(start, pointer.place), stepFor(scene, pointer) / 2);
      return {
        ...addShape(scene, tool, form, { centre: start, radius }),
        label: `radius ${figure(radius)} ${length}`,
      };
    }
    if (!isSupport && !sides.every(Boolean)) return NOTHING;
    return { ...addShape(scene, tool, "box", boundsOf([start, corner])), label: pair(sides, length, " × ") };
  };
}

/** @param {Scene} scene @param {Place} at @param {Pointer} first @param {Pointer} pointer */
function pointDraft(scene, at, first, pointer) {
  const end = snappedArrow(scene, pointer, first.place, scene.magnification);
  // An actuator pushes along one axis.
  const number = listAt(scene.data, ["point"]).length;
  if (drivenPoint(scene.data, scene.sketch, number) === number)
    end[Math.abs(end[0]) < Math.abs(end[1]) ? 0 : 1] = 0;
  return { ...addPoint(scene, at, end), label: `moves ${pair(end, scene.sketch.units.length)}` };
}

/** The part of a force that a load case may put on a point.
 * @param {Scene} scene @param {string} name @param {Place} force */
export function bearable(scene, name, force) {
  const axes = loadableAxes(scene.data, scene.sketch, name);
  return byAxis((axis) => (axes.includes(AXES[axis]) ? force[axis] : 0));
}

/** @param {Scene} scene @param {Pointer} first @returns {Gesture} */
function loadGesture(scene, first) {
  const [point] = scene.points.toSorted((p, q) => distance(p.at, first.place) - distance(q.at, first.place));
  if (!point || distance(point.at, first.place) * scene.camera.scale > POINT_REACH_PIXELS) {
    throw new Error("A load acts on a point. Press on one, and drag.");
  }
  return (pointer) => {
    const drawn = snappedArrow(scene, pointer, point.at, scene.forceScale / scene.camera.scale);
    const force = bearable(scene, point.name, drawn);
    if (force.some(Boolean))
      return { ...addLoad(scene, point.name, force), label: pair(force, scene.sketch.units.force) };
    return {
      changes: [],
      label: drawn.some(Boolean) ? "It is free this way. Give it a motion, or 0, first." : "",
    };
  };
}

/** Something of a tool's kind in a likely place, whose numbers can then be typed.
 * @param {Scene} scene @param {Kind} tool @param {Form} form @returns {Draft} */
export function usualDraft(scene, tool, form) {
  if (tool === "workpiece") return addWorkpiece(scene);
  const [low, high] = boundsOfSpace(scene.data, scene.sketch);
  const size = roundStep(extentOf(scene.data, scene.sketch) / 20);
  const neat = (/** @type {Place} */ place) => byAxis((axis) => onGrid(place[axis], size / 5));
  const middle = neat(midway(low, high));
  if (tool === "point") {
    const spots = [0.05, 0.95, 0.5, 0.25, 0.75].map((share) =>
      neat([plus(low, minus(high, low), share)[0], middle[1]]),
    );
    const at =
      spots.find((spot) => scene.points.every((point) => distance(point.at, spot) > size / 5)) ?? middle;
    return addPoint(scene, at, [strokeEnd(scene.sketch.paths), 0]);
  }
  if (tool === "load") {
    const last = activeDirections(scene.data, scene.sketch).at(-1);
    if (!last) throw new Error("A load acts on a point that moves. Add one first.");
    return addLoad(scene, last.name, last.axis === "x" ? [1, 0] : [0, 1]);
  }
  const near = (/** @type {Place} */ step) => neat(plus(middle, step, size));
  if (tool === "space") return addShape(scene, tool, "box", [low, high]);
  if (form === "circle") return addShape(scene, tool, form, { centre: middle, radius: size });
  if (form === "polygon") return addShape(scene, tool, form, [near([-1, -1]), near([1, -1]), near([0, 1])]);
  const isSupport = tool === "clamp" || tool === "roller";
  return addShape(scene, tool, form, isSupport ? [low, [high[0], low[1]]] : [near([-1, -1]), near([1, 1])]);
}
