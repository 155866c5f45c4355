// The controls in the header that start a run or a verification.
import { controlOf, h } from "../dom.js";
import { icon } from "../icons.js";
import { state, update } from "../state.js";
import { isBusy, startRun, verifyButton } from "./actions.js";

export function launch() {
  const needsDrawing = state.check?.needsDrawing;
  return h(
    "div.launch",
    {},
    state.data?.drive && verifyButton("verify", "Verify a drawing…", null),
    state.data?.drive && !needsDrawing && effort(),
    h(
      "button.primary",
      { id: "run", disabled: isBusy() || needsDrawing, onclick: startRun },
      icon("play"),
      "Run",
    ),
  );
}

function effort() {
  return h(
    "label.effort",
    { title: "How widely to search. 0.2 is a quick look, and 4 is thorough." },
    "Effort",
    h("input", {
      id: "effort",
      inputmode: "decimal",
      value: state.effort,
      oninput: (/** @type {Event} */ event) => update({ effort: controlOf(event).value }),
    }),
  );
}
