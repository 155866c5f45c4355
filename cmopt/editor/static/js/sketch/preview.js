// The sliders that move the points as they are meant to move.
import { controlOf, h } from "../dom.js";
import { iconButton } from "../icons.js";
import { figure } from "../numbers.js";
import { state, update } from "../state.js";
import { fittingMagnification } from "./motion.js";

const LOOP_MILLISECONDS = 3000;
const STEPS = 200;
const FACTORS = [1, 2, 5, 10, 20, 50, 100];

/** @param {import("../types").Sketch} sketch */
export function preview(sketch) {
  const { a, b, isLinear } = sketch.paths;
  if (isLinear)
    return h("p.preview.muted", {}, "The motion has no stroke, so the arrows show directions only.");
  const factors = [...new Set([...FACTORS, state.magnification])].sort((p, q) => p - q);
  const choose = (/** @type {Event} */ event) => {
    const chosen = Number(controlOf(event).value);
    update({
      choosesMagnification: chosen > 0,
      magnification: chosen || fittingMagnification(state.data, sketch, null),
    });
  };
  return h(
    "div.preview",
    {},
    iconButton(state.isPlaying ? "pause" : "play", state.isPlaying ? "Pause" : "Preview the motion", {
      onclick: toggle,
    }),
    slider("a", a),
    b.length > 1 && slider("b", b),
    h(
      "select",
      {
        id: "magnify",
        "aria-label": "Magnify the motion",
        value: state.choosesMagnification ? `${state.magnification}` : "0",
        onchange: choose,
      },
      h(
        "option",
        { value: "0" },
        state.choosesMagnification ? "Motion to fit" : `${nameOf(state.magnification)} (auto)`,
      ),
      factors.map((factor) => h("option", { value: `${factor}` }, nameOf(factor))),
    ),
  );
}

/** @param {number} factor */
const nameOf = (factor) => (factor === 1 ? "True to scale" : `Motion × ${factor}`);

/** @param {"a" | "b"} name @param {number[]} values */
function slider(name, values) {
  const [lowest, span] = [values[0], values[values.length - 1] - values[0]];
  const now = Math.max(lowest, Math.min(state[name], lowest + span));
  const oninput = (/** @type {Event} */ event) =>
    update({ [name]: lowest + (span * Number(controlOf(event).value)) / STEPS, isPlaying: false });
  const words = `${name} = ${figure(now, 3)}`;
  return [
    h("input", {
      id: `preview-${name}`,
      type: "range",
      max: STEPS,
      value: Math.round((STEPS * (now - lowest)) / span),
      "aria-label": `Preview of ${name}`,
      "aria-valuetext": words,
      oninput,
    }),
    h("output", { "aria-hidden": true }, words),
  ];
}

let frame = 0;

function toggle() {
  cancelAnimationFrame(frame);
  update({ isPlaying: !state.isPlaying });
  const began = performance.now();
  const advance = (/** @type {number} */ now) => {
    const paths = state.problem?.sketch.paths;
    if (!state.isPlaying || !paths) return;
    const angle = (2 * Math.PI * (now - began)) / LOOP_MILLISECONDS;
    /** @param {number[]} values @param {number} wave */
    const swing = (values, wave) => values[0] + ((values[values.length - 1] - values[0]) * (1 - wave)) / 2;
    update({ a: swing(paths.a, Math.cos(angle)), b: swing(paths.b, Math.sin(angle)) });
    frame = requestAnimationFrame(advance);
  };
  frame = requestAnimationFrame(advance);
}
