// The Sketch step: tools, canvas, preview and panel.
import { controlOf, h } from "../dom.js";
import { redo, undo } from "../editing.js";
import { icon, iconButton } from "../icons.js";
import { nextStep } from "../panel/messages.js";
import { panel } from "../panel/panel.js";
import { state, update } from "../state.js";
import { canvas } from "./canvas.js";
import { chooseTool, drawsPolygon, zoom } from "./gestures.js";
import { preview } from "./preview.js";
import { TOOLS } from "./tools.js";

const FORM_NAMES = { box: "Line or box", circle: "Circle", polygon: "Polygon" };

export function sketch() {
  if (!state.problem) return null;
  const unreadable = h("p.empty", {}, "The file cannot be drawn as it stands. Mend its text.");
  return [
    toolbox(),
    h(
      "div.board",
      {},
      options(),
      h("div.stage", {}, state.data ? [canvas(), hint()] : unreadable),
      state.data && preview(state.problem.sketch),
    ),
    panel(),
  ];
}

function toolbox() {
  const next = state.tool === "select" && nextStep()?.tool;
  const buttons = TOOLS.map(({ tool, label, letter }) =>
    h(
      "button.tool",
      {
        class: next === tool && tool !== "select" && "suggested",
        "data-tool": tool,
        title: `${label} (${letter.toUpperCase()})`,
        disabled: !state.data,
        "aria-pressed": state.tool === tool,
        "aria-keyshortcuts": letter,
        onclick: () => {
          chooseTool(tool);
          document.getElementById("canvas")?.focus();
        },
      },
      icon(tool),
      label,
    ),
  );
  return h("div.toolbox", { role: "group", "aria-label": "Tools" }, buttons);
}

function options() {
  const forms = TOOLS.find((it) => it.tool === state.tool)?.forms ?? [];
  return h(
    "div.options",
    {},
    iconButton("undo", "Undo", { disabled: !state.past.length, onclick: undo }),
    iconButton("redo", "Redo", { disabled: !state.future.length, onclick: redo }),
    h(
      "div.forms",
      {},
      forms.map((form) =>
        iconButton(form, FORM_NAMES[form], {
          "aria-pressed": state.form === form,
          onclick: () => update({ form, corners: [] }),
        }),
      ),
    ),
    h(
      "label.switch",
      { title: "Hold Alt to do otherwise for one drag" },
      h("input", {
        type: "checkbox",
        checked: state.snaps,
        onchange: (/** @type {Event} */ event) => update({ snaps: controlOf(event).checked }),
      }),
      "Snap",
    ),
    iconButton("minus", "Zoom out", { onclick: () => zoom(0.8) }),
    iconButton("plus", "Zoom in", { onclick: () => zoom(1.25) }),
    iconButton("fit", "Fit the view", { onclick: () => update({ camera: null }) }),
  );
}

function hint() {
  const ofTool = drawsPolygon()
    ? "Click each corner, and the first one again to close it."
    : TOOLS.find((it) => it.tool === state.tool)?.hint;
  const words = ofTool || nextStep()?.words;
  return words && !state.draft && h("p.hint", { role: "status" }, words);
}
