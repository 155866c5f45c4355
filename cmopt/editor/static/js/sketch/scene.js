// The problem as it is to be drawn just now.
/** @import { Camera, Data, Scene, Sketch } from "../types" */
import { changed } from "../keys.js";
import { roundStep } from "../numbers.js";
import { state } from "../state.js";
import { fitted } from "./camera.js";
import { figuresOf, forcesOf, pointsOf } from "./figures.js";

/** The largest force is drawn up to this long, and one unit as long while there is none. */
const FORCE_PIXELS = 90;
const MARGIN = 0.16;

/** @param {Data} data @param {Sketch} sketch @param {Camera} camera @param {number} magnification @returns {Scene} */
export function sceneOf(data, sketch, camera, magnification) {
  const points = pointsOf(data, sketch);
  const forces = forcesOf(data, points);
  const largest = Math.max(0, ...forces.map((it) => Math.hypot(...it.force))) || 2;
  const forceScale = FORCE_PIXELS / roundStep(largest);
  return {
    data,
    sketch,
    camera,
    figures: figuresOf(data, sketch),
    points,
    forces,
    magnification,
    forceScale,
    arc: undefined,
  };
}

/** Without what is being dragged. @returns {Scene} */
export function restingScene() {
  const sketch = /** @type {Sketch} */ (state.problem?.sketch);
  const camera = { ...fitted(state.data, sketch, state.canvasSize, MARGIN), ...state.camera };
  return {
    ...sceneOf(state.data, sketch, camera, state.magnification),
    arc: state.arc,
    fittings: state.check?.fittings,
  };
}

/** The scales stay those of the scene at rest, so that what is dragged stays under the pointer. @returns {Scene} */
export function currentScene() {
  const resting = restingScene();
  if (!state.draft) return resting;
  const { data, sketch, camera, magnification, forceScale, fittings } = resting;
  const scene = sceneOf(changed(data, state.draft.changes), sketch, camera, magnification);
  return { ...scene, forceScale, fittings, arc: state.draft.arc ?? state.arc };
}
