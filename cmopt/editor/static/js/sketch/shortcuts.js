// The keyboard on the sketch.
/** @import { Gesture, Place, Scene } from "../types" */
import { change, redo, undo } from "../editing.js";
import { report, state, update } from "../state.js";
import { gridStep } from "./camera.js";
import { cancel, chooseTool, closePolygon, commit, select, zoom } from "./gestures.js";
import { bodyOf } from "./handles.js";
import { plus } from "./places.js";
import { removeItem } from "./references.js";
import { restingScene } from "./scene.js";
import { TOOLS, usualDraft } from "./tools.js";

/** @type {Record<string, Place>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** An arrow key moves by one step of the grid, or by ten with Shift.
 * @param {KeyboardEvent} event @param {Scene} scene @param {Place} from @param {Gesture} drag */
export function nudge(event, scene, from, drag) {
  if (!(event.key in ARROWS)) return;
  event.preventDefault();
  const step = gridStep(scene.camera) * (event.shiftKey ? 10 : 1);
  commit(drag({ place: plus(from, ARROWS[event.key], step), snaps: false }));
}

/** @param {import("../types").Kind} tool @param {import("../types").Form} form */
export function addUsual(tool, form) {
  try {
    commit(usualDraft(restingScene(), tool, form));
  } catch (error) {
    report(error);
  }
}

export function removeSelected() {
  if (!state.selected) return;
  change(removeItem(state.data, state.selected));
  select(null);
  document.getElementById("canvas")?.focus();
}

/** @param {KeyboardEvent} event */
export function onShortcut(event) {
  const target = /** @type {HTMLElement} */ (event.target);
  const letter = event.key.toLowerCase();
  const isTyping = target.matches("textarea, select, input:not([type=checkbox], [type=range], [type=file])");
  if (state.view !== "sketch" || event.defaultPrevented || event.altKey) return;
  if (event.ctrlKey || event.metaKey) {
    if (letter === "s")
      target.blur(); // which saves what was typed; all else is saved already
    else if (isTyping || !"zy".includes(letter)) return;
    else if (letter === "y" || event.shiftKey) redo();
    else undo();
    event.preventDefault();
  } else if (!isTyping && state.data) {
    onPlainKey(event, letter, target.closest("#canvas") !== null || target === document.body);
  }
}

/** @param {KeyboardEvent} event @param {string} letter @param {boolean} isOnCanvas */
function onPlainKey(event, letter, isOnCanvas) {
  const chosen = TOOLS.find((it) => it.letter === letter);
  if (chosen) {
    chooseTool(chosen.tool);
    document.getElementById("canvas")?.focus();
  } else if (letter === "escape") {
    if (isOnCanvas) document.getElementById("canvas")?.focus();
    if (state.tool === "select" && !state.draft) select(null);
    cancel();
    chooseTool("select");
  } else if (letter === "f") update({ camera: null });
  else if (letter === "+" || letter === "=" || letter === "-") zoom(letter === "-" ? 0.8 : 1.25);
  else if (letter === "delete" || (letter === "backspace" && isOnCanvas)) removeSelected();
  else if (letter === "enter" && isOnCanvas) {
    const handle = document.querySelector(".handle");
    if (state.corners.length) closePolygon();
    else if (state.tool !== "select") addUsual(state.tool, state.form);
    else if (handle instanceof SVGElement) handle.focus();
  } else if (isOnCanvas && state.selected) {
    const scene = restingScene();
    const body = bodyOf(scene, state.selected);
    if (body) nudge(event, scene, body.anchor, body.drag);
  }
}
