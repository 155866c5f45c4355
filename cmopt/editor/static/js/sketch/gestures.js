// Pressing, dragging and letting go on the canvas.
/** @import { Draft, Gesture, Key, Place, Pointer, Role, Scene, Tool } from "../types" */
import { change } from "../editing.js";
import { report, state, update } from "../state.js";
import { addShape } from "./actions.js";
import { toPlace } from "./camera.js";
import { extentOf } from "./figures.js";
import { distance, minus, plus } from "./places.js";
import { restingScene } from "./scene.js";
import { snapped } from "./snapping.js";
import { gestureOf, TOOLS } from "./tools.js";

/** A press that moves less is a click. */
const CLICK_PIXELS = 4;
const CLOSING_PIXELS = 10;
const ZOOM_LIMITS = [0.05, 2000];

/** @type {{move: (event: PointerEvent) => void, id: number} | null} */
let pressed = null;

const canvas = () => /** @type {HTMLElement} */ (document.getElementById("canvas"));

/** @param {MouseEvent} event @returns {Place} */
function pixelOf(event) {
  const { left, top } = canvas().getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/** @param {Scene} scene @param {MouseEvent} event @returns {Pointer} */
const pointerOf = (scene, event) => ({
  place: toPlace(scene.camera, pixelOf(event)),
  snaps: state.snaps !== event.altKey,
});

/** Whether the tool is one that is clicked corner by corner. */
export const drawsPolygon = () =>
  state.form === "polygon" && TOOLS.some((it) => it.tool === state.tool && it.forms.length);

/** @param {Tool} tool */
export function chooseTool(tool) {
  update({ tool, form: TOOLS.find((it) => it.tool === tool)?.forms[0] ?? "box", corners: [], draft: null });
}

/** @param {Key | null} selected */
export function select(selected) {
  update({ selected, tab: selected && state.tab === "job" ? "shapes" : state.tab });
  queueMicrotask(() => {
    // On a phone the whole page scrolls instead of the panel, and the canvas must stay under the finger.
    const contents = document.querySelector(".contents");
    if (contents && contents.scrollHeight > contents.clientHeight)
      contents.querySelector(".item.open")?.scrollIntoView({ block: "nearest" });
  });
}

/** @param {Draft} draft */
export function commit(draft) {
  if (!draft.changes.length) return;
  change(draft.changes);
  update({ arc: draft.arc });
  if (draft.select) {
    chooseTool("select");
    select(draft.select);
  }
}

/** @param {PointerEvent} event @param {(event: PointerEvent) => void} move Called once it is no click. */
function follow(event, move) {
  const start = pixelOf(event);
  let isDrag = false;
  canvas().setPointerCapture(event.pointerId);
  pressed = {
    id: event.pointerId,
    move: (later) => {
      isDrag ||= distance(start, pixelOf(later)) >= CLICK_PIXELS;
      if (isDrag) move(later);
    },
  };
}

/** Drags something by the place `anchor`, wherever it was taken hold of.
 * @param {PointerEvent} event @param {Scene} scene @param {Place} anchor @param {Gesture} gesture */
export function grab(event, scene, anchor, gesture) {
  const offset = minus(anchor, pointerOf(scene, event).place);
  follow(event, (later) => {
    const { place, snaps } = pointerOf(scene, later);
    update({ draft: gesture({ place: plus(place, offset), snaps }) });
  });
}

/** A press that no handle or shape has taken. @param {PointerEvent} event */
export function onPress(event) {
  if (pressed || event.button > 1) return;
  if (!(event.target instanceof Element && event.target.closest("[tabindex]:not(#canvas)"))) {
    canvas().focus(); // which also saves a field that was being typed in
    if (state.tool === "select" && !event.button) select(null);
  }
  const scene = restingScene();
  const first = pointerOf(scene, event);
  if (state.tool === "select" || event.button) {
    const { centre, scale } = scene.camera;
    follow(event, (later) =>
      update({ camera: { centre: plus(centre, minus(first.place, pointerOf(scene, later).place)), scale } }),
    );
  } else if (drawsPolygon()) {
    addCorner(scene, snapped(scene, first, state.corners.at(-1)));
  } else {
    try {
      const gesture = gestureOf(scene, state.tool, state.form, first);
      update({ draft: gesture(first) });
      follow(event, (later) => update({ draft: gesture(pointerOf(scene, later)) }));
    } catch (error) {
      report(error);
    }
  }
}

/** A second click on the last corner, or one on the first, closes the polygon. @param {Scene} scene @param {Place} place */
function addCorner(scene, place) {
  const ends = [...state.corners.slice(0, 1), ...state.corners.slice(-1)];
  if (ends.some((corner) => distance(corner, place) * scene.camera.scale < CLOSING_PIXELS)) closePolygon();
  else update({ corners: [...state.corners, place] });
}

export function closePolygon() {
  if (state.corners.length > 2)
    commit(addShape(restingScene(), /** @type {Role} */ (state.tool), "polygon", state.corners));
}

/** @param {PointerEvent} event */
export function onMove(event) {
  const scene = restingScene();
  if (pressed?.id === event.pointerId) pressed.move(event);
  update({ pointer: snapped(scene, pointerOf(scene, event), state.corners.at(-1)) });
}

/** @param {PointerEvent} event */
export function onRelease(event) {
  if (pressed?.id !== event.pointerId) return;
  const draft = state.draft;
  cancel();
  if (draft && event.type === "pointerup") commit(draft);
}

export function cancel() {
  pressed = null;
  update({ draft: null });
}

/** About a pixel, which stays where it is, or else about the middle. @param {number} factor @param {Place} [pixel] */
export function zoom(factor, pixel) {
  const { camera, data, sketch } = restingScene();
  const size = (camera.scale * factor * extentOf(data, sketch)) / Math.max(...camera.size);
  if (pressed || (factor < 1 ? size < ZOOM_LIMITS[0] : size > ZOOM_LIMITS[1])) return;
  const fixed = pixel ? toPlace(camera, pixel) : camera.centre;
  update({
    camera: { centre: plus(fixed, minus(camera.centre, fixed), 1 / factor), scale: camera.scale * factor },
  });
}

/** @param {WheelEvent} event */
export function onWheel(event) {
  event.preventDefault();
  zoom(
    Math.exp(-Math.max(-100, Math.min(100, event.deltaY * (event.deltaMode ? 30 : 1))) / 500),
    pixelOf(event),
  );
}
