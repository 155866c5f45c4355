// Which directions of a point are held and which are free, and their marks on the canvas.
/** @import { Hold, Place, Point, Props, Scene } from "../types" */
import { h } from "../dom.js";
import { valueAt } from "../keys.js";
import { toPixel } from "./camera.js";
import {
  AXES,
  activeDirections,
  carriersOf,
  drivesOf,
  extentOf,
  heldIn,
  imposedAxes,
  isStill,
  MOTION_AXES,
} from "./figures.js";
import { displacement, rotation, strokeEnd } from "./motion.js";
import { plus, touches } from "./places.js";

/** Of the space's size: a point this near to a support lies on it. */
const ON_A_SUPPORT = 1e-6;
/** Both marks act along x on the origin: two stops for a held direction, and two arrows for a free one. */
const STOPS = "M-10-9v18M10-9v18M-10-5l-5 4m5 2l-5 4M10-5l5 4m-5 2l5 4";
const ARROW_SHAFTS = "M-11 0h-15M11 0h15";
const ARROW_HEADS = "M-22-4.5l-5 4.5l5 4.5M22-4.5l5 4.5l-5 4.5";

/** @param {Scene} scene @param {Point} point @param {string} axis @returns {Hold} */
export function holdOf(scene, point, axis) {
  const { data, sketch, points } = scene;
  const formula = valueAt(data, [...point.key, axis]);
  if (formula !== undefined) return isStill(formula) ? "held" : "moves";
  if (sketch.paths.tabled.includes(`${point.name}.${axis}`)) return "moves";
  // While the driven direction has no motion, the drive follows whichever direction gets one.
  const isActive = (/** @type {string} */ label) =>
    activeDirections(data, sketch).some((it) => it.label === label);
  const driven = MOTION_AXES.map((it) => `${point.name}.${it}`).filter((it) => drivesOf(data).includes(it));
  if (!driven.every(isActive)) return "unstated";
  if (imposedAxes(data, point.name).includes(axis)) return "actuator";
  const reach = ON_A_SUPPORT * extentOf(data, sketch);
  const supports = scene.figures.filter(
    (it) => it.key[0] === "support" && touches(it.shape, point.at, reach),
  );
  if (!point.carrier && supports.some((it) => heldIn(valueAt(data, it.key)).includes(axis))) return "support";
  const body = points.filter((it) => carriersOf(points, it).at(-1) === carriersOf(points, point).at(-1));
  const isLed = body.some(
    (it) => it !== point && sketch.paths.points[it.number]?.[MOTION_AXES.indexOf(axis)],
  );
  return body.length > 1 && isLed && rotation(scene, point.number, 0) !== undefined ? "body" : "free";
}

/**
 * The marks stand at the end of the point's path, which a free direction may miss.
 * @param {Scene} scene @param {Point} point @param {(point: Point, axis: string, isHeld: boolean) => Props} [propsOf] What makes a mark a switch.
 */
export function holdMarks(scene, point, propsOf) {
  const { paths } = scene.sketch;
  const travel = displacement(scene, point.number, strokeEnd(paths), paths.b.at(-1));
  const [x, y] = toPixel(scene.camera, plus(point.at, travel, scene.magnification));
  return AXES.map((axis, number) => {
    const hold = holdOf(scene, point, axis);
    if (hold !== "held" && hold !== "free") return null;
    /** @type {Place} */
    const beside = number ? [0, -33] : [35, 4];
    return h(
      `g.hold.${hold}`,
      {
        key: `${point.number} ${axis}`,
        transform: `translate(${x} ${y})`,
        ...propsOf?.(point, axis, hold === "held"),
      },
      h(
        "g",
        { transform: `rotate(${90 * number})` },
        h("path.reach", { d: ARROW_SHAFTS }),
        hold === "held"
          ? h("path", { d: STOPS })
          : [h("path.slack", { d: ARROW_SHAFTS }), h("path", { d: ARROW_HEADS })],
      ),
      propsOf && h("text", { class: !number && "beside", x: beside[0], y: beside[1] }, `${axis} ${hold}`),
    );
  });
}
