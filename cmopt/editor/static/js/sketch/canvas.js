// The surface that is drawn on, with its handles and the words beside its shapes.
/** @import { Handle, Key, Place, Point, Props, Scene } from "../types" */
import { h } from "../dom.js";
import { change } from "../editing.js";
import { idOf, isSame, isWithin } from "../keys.js";
import { titleOf } from "../panel/items.js";
import { levelAt, problems } from "../panel/messages.js";
import { state, update } from "../state.js";
import { grid, mirrors } from "./backdrop.js";
import { lineOf, toPixel } from "./camera.js";
import { drawing } from "./drawing.js";
import { grab, onMove, onPress, onRelease, onWheel, select } from "./gestures.js";
import { bodyOf, handlesOf } from "./handles.js";
import { arcOf } from "./motion.js";
import { boundsOf, midway, verticesOf } from "./places.js";
import { currentScene, restingScene } from "./scene.js";
import { nudge } from "./shortcuts.js";
import { pair } from "./tools.js";
import { moveBy } from "./travel.js";

const BUBBLE_PIXELS = 290;

const observer = new ResizeObserver(([{ contentRect }]) => {
  if (contentRect.width) update({ canvasSize: [contentRect.width, contentRect.height] });
});
/** @type {Element | null} */
let observed = null;

/** Call after each drawing of the page, as the canvas may be a new one. */
export function measureCanvas() {
  const stage = document.querySelector(".stage");
  if (stage === observed) return;
  observer.disconnect();
  observed = stage;
  if (stage) observer.observe(stage);
}

export function canvas() {
  const scene = currentScene();
  const { camera } = scene;
  const pointer = state.pointer && toPixel(camera, state.pointer);
  const isDrawing = state.tool !== "select";
  return [
    h(
      "svg.drawing",
      {
        id: "canvas",
        class: isDrawing && "with-tool",
        tabindex: 0,
        role: "application",
        "aria-label":
          "The sketch. Tab goes through its shapes, Enter to their handles, and the arrow keys move them.",
        onpointerdown: onPress,
        onpointermove: onMove,
        onpointerup: onRelease,
        onpointercancel: onRelease,
        onpointerleave: () => update({ pointer: null }),
        onwheel: onWheel,
      },
      grid(camera),
      drawing(scene, { propsOf, holdProps, preview: [state.a, state.b] }),
      mirrors(camera, state.check?.mirrors ?? []),
      !isDrawing && handlesOf(scene, state.selected).map((it) => handle(scene, it)),
      state.corners.length > 0 &&
        h("path.unfinished", { d: lineOf(camera, [...state.corners, state.pointer ?? state.corners[0]]) }),
      isDrawing && pointer && h("circle.aim", { cx: pointer[0], cy: pointer[1], r: 4 }),
    ),
    state.draft?.label && pointer
      ? h(
          "output.measure",
          { style: `left: ${pointer[0] + 16}px; top: ${pointer[1] + 16}px` },
          state.draft.label,
        )
      : bubble(scene),
    state.pointer &&
      h("p.coordinates", { "aria-hidden": true }, pair(state.pointer, scene.sketch.units.length)),
  ];
}

/** @param {Key} key @returns {Props} */
function propsOf(key) {
  return {
    class: `${isSame(state.selected, key) ? "selected" : ""} ${key.length > 1 ? levelAt(key) : ""}`,
    "data-key": idOf(key),
    tabindex: state.tool === "select" ? 0 : null,
    role: "button",
    "aria-label": titleOf(key),
    onfocus: () => select(key),
    onpointerdown: (/** @type {PointerEvent} */ event) => {
      if (state.tool !== "select" || event.button) return;
      /** @type {SVGElement} */ (event.currentTarget).focus();
      select(key);
      const scene = restingScene();
      const body = bodyOf(scene, key);
      if (body) grab(event, scene, body.anchor, body.drag);
    },
  };
}

/** @param {Point} point @param {string} axis @param {boolean} isHeld @returns {Props} */
function holdProps(point, axis, isHeld) {
  const toggle = () => {
    change(moveBy(state.data, restingScene().sketch, point.number, axis, isHeld ? undefined : 0));
    select(point.key);
  };
  const isSelected = isSame(state.selected, point.key);
  return {
    class: isSelected && "selected",
    role: "switch",
    tabindex: -1,
    "aria-checked": isHeld,
    "aria-label": `${point.name} is held along ${axis}`,
    onpointerdown: (/** @type {PointerEvent} */ event) => event.stopPropagation(),
    onclick: (/** @type {MouseEvent} */ event) => event.detail > 1 || toggle(),
  };
}

/** @param {Scene} scene @param {Handle} shown */
function handle(scene, { id, label, at, kind, drag, remove }) {
  const [cx, cy] = toPixel(scene.camera, at);
  return h(
    `g.handle.${kind}`,
    {
      key: id,
      tabindex: 0,
      role: "button",
      "aria-label": label,
      onpointerdown: (/** @type {PointerEvent} */ event) => event.button || grab(event, scene, at, drag),
      ondblclick: () => remove && change(remove),
      onkeydown: (/** @type {KeyboardEvent} */ event) => {
        if (remove && (event.key === "Delete" || event.key === "Backspace")) {
          event.preventDefault();
          change(remove);
        }
        nudge(event, scene, at, drag);
      },
    },
    h("title", {}, label),
    h("circle.reach", { cx, cy, r: 5 }),
    h("circle.knob", { cx, cy, r: kind === "add" || kind === "bend" ? 4.5 : 6 }),
  );
}

/** The first message that is about a shape, beside that shape. @param {Scene} scene */
function bubble(scene) {
  /** @type {[Key, Place][]} */
  const things = [
    ...scene.points.map((it) => /** @type {[Key, Place]} */ ([it.key, it.at])),
    ...scene.forces.map((it) => /** @type {[Key, Place]} */ ([it.key, it.point.at])),
    ...scene.figures
      .filter((it) => it.role !== "space")
      .map((it) => /** @type {[Key, Place]} */ ([it.key, midway(...boundsOf(verticesOf(it.shape)))])),
  ];
  for (const message of state.draft ? [] : problems()) {
    const found = things.find(([key]) => isWithin(message.key, key));
    if (!found) continue;
    const [x, y] = toPixel(scene.camera, found[1]);
    const [width, height] = scene.camera.size;
    const left = Math.max(8, Math.min(x - BUBBLE_PIXELS / 2, width - BUBBLE_PIXELS - 8));
    const point = scene.points.find((it) => isSame(found[0], it.key));
    const goesDown = point && arcOf(scene, point.number).end[1] < 0 && y > 150;
    const side =
      goesDown || y > height - 150
        ? `bottom: ${Math.max(8, height - y + 34)}px`
        : `top: ${Math.max(8, y + 30)}px`;
    return h(
      `p.bubble.message.${message.level}`,
      { style: `left: ${left}px; ${side}; width: ${BUBBLE_PIXELS}px` },
      message.brief,
    );
  }
  return null;
}
