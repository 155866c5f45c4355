// The fields for how a point moves: along x, along y, and its turn.
/** @import { Data, Hold, Key, Point, Scene } from "../types" */
import { h } from "../dom.js";
import { change } from "../editing.js";
import { changed, valueAt } from "../keys.js";
import { figure } from "../numbers.js";
import { drivesOf, MOTION_AXES } from "../sketch/figures.js";
import { holdOf } from "../sketch/holds.js";
import { restingScene } from "../sketch/scene.js";
import { moveBy } from "../sketch/travel.js";
import { state } from "../state.js";
import { schemaField } from "./fields.js";
import { Question } from "./questions.js";

/** What an empty field says. @type {Record<Hold, string>} */
const UNSET = {
  free: "free",
  held: "",
  moves: "from the table",
  unstated: "how far?",
  actuator: "held by the actuator",
  support: "held by a support",
  body: "follows its carrier",
};

/** @param {Key} key A point's. */
export function travelFields(key) {
  const scene = restingScene();
  const point = scene.points.find((it) => it.number === key[1]);
  const fields = MOTION_AXES.map((axis) => {
    const hold = point ? holdOf(scene, point, axis) : "free";
    const unset = point ? holdWithoutFormula(scene, point, axis) : "free";
    const empty = unset === "body" && !point?.carrier ? "follows what it carries" : UNSET[unset];
    const about = point && explanation(scene, point, axis, hold);
    return schemaField([...key, axis], { empty, about }, (motion) => typedMotion(key, axis, motion));
  });
  const hint = "Type how far it moves over the stroke, as in 6 or −6, or a formula in a, as in -a^2/20.";
  return [h("p.muted.note", {}, hint), fields];
}

/** How a direction is held once its field is empty. @param {Scene} scene @param {Point} point @param {string} axis */
function holdWithoutFormula(scene, point, axis) {
  const { data, sketch } = scene;
  if (valueAt(data, [...point.key, axis]) === undefined) return holdOf(scene, point, axis);
  return holdOf(
    { ...scene, data: changed(data, moveBy(data, sketch, point.number, axis, undefined)) },
    point,
    axis,
  );
}

/** @param {Key} key @param {string} axis @param {Data} motion */
function typedMotion(key, axis, motion) {
  const { data, sketch } = restingScene();
  const over = (/** @type {"a" | "b"} */ parameter) => () =>
    moveBy(state.data, sketch, Number(key[1]), axis, motion, parameter);
  const hasB = valueAt(data, ["motion", "range_b"]) !== undefined || sketch.paths.b.length > 1;
  if (!hasB || typeof motion !== "number" || !motion) return over("a")();
  // An actuator keeps to its own stroke. Any other direction might follow either.
  const point = valueAt(data, key);
  const used = /** @type {const} */ (["a", "b"]).filter((it) =>
    new RegExp(`\\b${it}\\b`).test(point[axis] ?? ""),
  );
  if (used.length === 1 && drivesOf(data).includes(`${point.name}.${axis}`)) return over(used[0])();
  throw new Question(`Over which stroke does it move by ${figure(motion, 10)}?`, [
    { label: "The first, a", changes: over("a") },
    { label: "The second, b", changes: over("b") },
  ]);
}

/** What the field's value comes to, and the button that holds or frees the direction.
 * @param {Scene} scene @param {Point} point @param {string} axis @param {Hold} hold */
function explanation(scene, point, axis, hold) {
  if (hold === "moves") return h("p.muted.travel", {}, travelWords(scene, point, axis));
  if (hold !== "held" && hold !== "free") return h("p.travel"); // keeps the fields below in their places
  const [may, mayNot] =
    axis === "angle" ? ["tilt", "not tilt"] : [`drift along ${axis}`, `stay put along ${axis}`];
  const onclick = () =>
    change(moveBy(state.data, scene.sketch, point.number, axis, hold === "free" ? 0 : undefined));
  const name = axis === "angle" ? "the angle" : axis;
  return h(
    `p.travel.${hold}`,
    {},
    h("span", {}, hold === "free" ? `Free: it may ${may}.` : `Held: it must ${mayNot}.`),
    h("button.plain.add", { onclick }, `${hold === "free" ? "Hold" : "Free"} ${name}`),
  );
}

/** Such as "6 mm over the stroke." @param {Scene} scene @param {Point} point @param {string} axis */
function travelWords({ sketch: { paths, units } }, point, axis) {
  const values = paths.points[point.number]?.[MOTION_AXES.indexOf(axis)]?.flat();
  if (!values || paths.isLinear) return "";
  const size = Math.max(...values.map(Math.abs));
  const [low, high] = [Math.min(...values), Math.max(...values)].map((it) =>
    Math.abs(it) > 1e-9 * size ? it : 0,
  );
  const unit = axis === "angle" ? "°" : ` ${units.length}`;
  const reach = low && high ? `From ${figure(low)} to ${figure(high)}` : figure(low || high);
  const sense = axis === "angle" ? ". Anticlockwise is positive" : "";
  return `${reach}${unit} over ${paths.b.length > 1 ? "both strokes" : "the stroke"}${sense}.`;
}
