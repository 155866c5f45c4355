// The shapes, points and forces in a problem's contents. What cannot be drawn is left out; the check names it.
/** @import { Data, Figure, Force, Key, Place, Point, Role, Shape, Sketch } from "../types" */
import { isTable, listAt, namesAt, valueAt } from "../keys.js";
import { boundsOf, boxRing, isPlace, isPlaces, midway, plus, verticesOf } from "./places.js";

const CIRCLE_STEPS = 64;
export const AXES = ["x", "y"];
/** What a point's formulas prescribe, and what a job's load cases act on. */
export const MOTION_AXES = [...AXES, "angle"];
export const LOAD_AXES = [...AXES, "z", "moment"];
export const ANGLE = MOTION_AXES.indexOf("angle");

/** @param {Place[]} ring @returns {Shape} */
const area = (ring) => ({ areas: [[ring]], lines: [] });

/** The key of a circle's centre, which has two spellings. @param {Data} circle */
export const centreKey = (circle) => (circle?.center ? "center" : "centre");

/** @param {Data} circle */
function circleShape(circle) {
  const centre = circle?.[centreKey(circle)];
  if (!isPlace(centre) || !(Number.isFinite(circle.radius) && circle.radius > 0)) return null;
  const angles = Array.from({ length: CIRCLE_STEPS }, (_, step) => (2 * Math.PI * step) / CIRCLE_STEPS);
  return area(angles.map((angle) => plus(centre, [Math.cos(angle), Math.sin(angle)], circle.radius)));
}

/** @param {Data} box @returns {Shape | null} */
function boxShape(box) {
  if (!isPlaces(box) || box.length !== 2) return null;
  return box[0].some((value, axis) => value === box[1][axis])
    ? { areas: [], lines: [box] }
    : area(boxRing(box));
}

/** @param {Key} key @param {Key} source @param {Role} role @param {Figure["form"]} form @param {Shape | null} shape */
const found = (key, source, role, form, shape) => (shape ? [{ key, source, role, form, shape }] : []);

/** @param {Data} data @param {Sketch} sketch @returns {Figure[]} */
function spaceOf(data, sketch) {
  const { size, outline } = isTable(data?.domain) ? data.domain : {};
  if (isPlaces(outline)) return found(["domain"], ["domain", "outline"], "space", "polygon", area(outline));
  if (isPlace(size))
    return found(["domain"], ["domain", "size"], "space", "size", area(boxRing([[0, 0], size])));
  return found(["domain"], ["domain"], "space", "fixed", sketch.space);
}

/** @param {Data} hole @param {number} number @returns {Figure[]} */
function holeOf(hole, number) {
  const key = ["domain", "holes", number];
  return isPlaces(hole)
    ? found(key, key, "hole", "polygon", area(hole))
    : found(key, key, "hole", "circle", circleShape(hole));
}

/** @param {Key} key @param {Role} role @param {Data} entry @param {Sketch} sketch @returns {Figure[]} */
function selectionOf(key, role, entry, sketch) {
  if (entry?.box) return found(key, [...key, "box"], role, "box", boxShape(entry.box));
  if (entry?.circle) return found(key, [...key, "circle"], role, "circle", circleShape(entry.circle));
  if (isPlaces(entry?.polygon)) return found(key, [...key, "polygon"], role, "polygon", area(entry.polygon));
  return found(key, key, role, "fixed", groupOf(entry, sketch));
}

/** @param {Data} entry @param {Sketch} sketch @returns {Shape | null} */
function groupOf(entry, sketch) {
  const names = Object.keys(sketch.groups).filter(
    (name) => name.toLowerCase() === `${entry?.group}`.toLowerCase(),
  );
  return names.length ? sketch.groups[names[0]] : null;
}

/** The axes in which a support holds. @param {Data} support */
export const heldIn = (support) =>
  AXES.filter((axis) => `${support?.fix ?? "xy"}`.toLowerCase().includes(axis));

/** @param {Data} support @returns {Role} */
export const supportRole = (support) => (heldIn(support).length === 1 ? "roller" : "clamp");

/** @param {Data} region @returns {Role} */
export const regionRole = (region) => (`${region?.keep}`.toLowerCase() === "solid" ? "solid" : "void");

/** In the order in which they are drawn. @param {Data} data @param {Sketch} sketch */
export function figuresOf(data, sketch) {
  const regions = listAt(data, ["region"]).flatMap((it, n) =>
    selectionOf(["region", n], regionRole(it), it, sketch),
  );
  return [
    ...spaceOf(data, sketch),
    ...regions.filter((it) => it.role === "solid"),
    ...regions.filter((it) => it.role === "void"),
    ...listAt(data, ["domain", "holes"]).flatMap(holeOf),
    ...listAt(data, ["support"]).flatMap((it, n) => selectionOf(["support", n], supportRole(it), it, sketch)),
  ];
}

/** Of the design space, or else of whatever there is. @param {Data} data @param {Sketch} sketch @returns {[Place, Place]} */
export function boundsOfSpace(data, sketch) {
  const space = spaceOf(data, sketch);
  const places = (space.length ? space : figuresOf(data, sketch)).flatMap((it) => verticesOf(it.shape));
  const points = space.length ? [] : pointsOf(data, sketch).map((it) => it.at);
  const [low, high] = boundsOf([...places, ...points]);
  return high[0] > low[0] && high[1] > low[1]
    ? [low, high]
    : [
        [0, 0],
        [100, 60],
      ];
}

/** The longer side of the design space. @param {Data} data @param {Sketch} sketch */
export function extentOf(data, sketch) {
  const [low, high] = boundsOfSpace(data, sketch);
  return Math.max(high[0] - low[0], high[1] - low[1]);
}

/** The directions that actuators move, as in "input.x". @param {Data} data @returns {string[]} */
export const drivesOf = (data) => namesAt(data, ["drive", "by"]);

/** For each actuator, whether it turns its point. @param {Data} data */
export const areShafts = (data) => drivesOf(data).map((label) => label.endsWith(".angle"));

/** @param {Data} data */
export const couplingOf = (data) => `${valueAt(data, ["drive", "coupling"]) ?? "free"}`.trim().toLowerCase();

/** @param {Data} data */
export const isJob = (data) => valueAt(data, ["drive"]) !== undefined;

/** The ways down, each spelt as a sign and an axis. @param {Data} data */
export const waysDown = (data) =>
  namesAt(data, ["gravity"]).map((way) =>
    way.replace(/[−–]/, "-").replaceAll(" ", "").toLowerCase().padStart(2, "+"),
  );

/** @param {Data} data @param {Sketch} sketch @returns {Point[]} */
export function pointsOf(data, sketch) {
  return listAt(data, ["point"]).flatMap((point, number) => {
    const group = groupOf(point, sketch);
    const at = isPlace(point?.at) ? point.at : group && midway(...boundsOf(verticesOf(group)));
    const name = `${point?.name ?? ""}`;
    const isDriven = MOTION_AXES.some((axis) => drivesOf(data).includes(`${name}.${axis}`));
    if (!at) return [];
    const carrier = typeof point.carried_by === "string" ? point.carried_by : undefined;
    return [{ key: ["point", number], number, name, at, isDriven, isPlaced: isPlace(point.at), carrier }];
  });
}

/** A point, its carrier, that one's carrier and so on. The last has material, unless they form a ring.
 * @param {Point[]} points @param {Point} point */
export function carriersOf(points, point) {
  const chain = new Set([point]);
  for (const { carrier } of chain) chain.add(points.find((it) => it.name === carrier) ?? point);
  return [...chain];
}

/** The directions that have a formula or a column. @param {Data} data @param {Sketch} sketch */
export function activeDirections(data, sketch) {
  return listAt(data, ["point"]).flatMap((point) =>
    MOTION_AXES.map((axis) => ({ name: `${point?.name}`, axis, label: `${point?.name}.${axis}` })).filter(
      ({ axis, label }) => point?.[axis] !== undefined || sketch.paths.tabled.includes(label),
    ),
  );
}

/** Whether a formula is just 0. @param {Data} formula */
export const isStill = (formula) => /^\s*[-−+]?(0+\.?0*|\.0+)\s*$/.test(`${formula}`);

/** The axes of a point that an actuator drives, or holds through its coupling. @param {Data} data @param {string} name */
export function imposedAxes(data, name) {
  const coupling = couplingOf(data);
  const driven = MOTION_AXES.filter((axis) => drivesOf(data).includes(`${name}.${axis}`));
  const held = coupling === "rigid" ? MOTION_AXES : coupling === "pinned" ? AXES : [];
  return driven.length ? [...driven, ...held] : [];
}

/** The directions that a workpiece can stop: the active ones that no actuator imposes.
 * @param {Data} data @param {Sketch} sketch */
export const blockableDirections = (data, sketch) =>
  activeDirections(data, sketch).filter((it) => !imposedAxes(data, it.name).includes(it.axis));

/** The axes on which a point may be loaded. Without a drive, those are its active directions.
 * @param {Data} data @param {Sketch} sketch @param {string} name */
export function loadableAxes(data, sketch, name) {
  if (isJob(data)) return LOAD_AXES;
  return activeDirections(data, sketch).flatMap((it) => (it.name === name ? [it.axis] : []));
}

/**
 * Where a load case keeps one force: under "jaw.y" if the file quotes it so, and else in a table "jaw".
 * @param {Data} data @param {Key} loadCase @param {string} name @param {string} axis
 */
export function forceKey(data, loadCase, name, axis) {
  const quoted = [...loadCase, "forces", `${name}.${axis}`];
  return valueAt(data, quoted) === undefined ? [...loadCase, "forces", name, axis] : quoted;
}

/** @param {Data} data @param {Point[]} points @returns {Force[]} */
export function forcesOf(data, points) {
  return listAt(data, ["load_case"]).flatMap((_, number) =>
    points.flatMap((point) => {
      const key = ["load_case", number];
      const sizes = LOAD_AXES.map(
        (axis) => Number(valueAt(data, forceKey(data, key, point.name, axis))) || 0,
      );
      const [x, y, z, moment] = sizes;
      const isDrawn = sizes.some(Boolean) && sizes.every(Number.isFinite);
      return isDrawn ? [{ key, point, force: /** @type {Place} */ ([x, y]), z, moment }] : [];
    }),
  );
}
