// The panel beside the canvas: how the check went, and every value as something to type.
/** @import { Message } from "../types" */
import { h } from "../dom.js";
import { icon } from "../icons.js";
import { counted } from "../numbers.js";
import { state, update } from "../state.js";
import { focusField, isShownIn } from "./fields.js";
import { shapesTab } from "./items.js";
import { jobTab } from "./job.js";
import { nextStep, problems } from "./messages.js";
import { refusal } from "./questions.js";
import { textTab } from "./text.js";

const TABS = /** @type {const} */ ([
  ["shapes", "Shapes"],
  ["job", "Material & limits"],
  ["text", "File"],
]);
const LISTS = ["support", "region", "point", "load_case", "workpiece"];

export function panel() {
  const tabs = TABS.map(([tab, title]) =>
    h(
      "button",
      {
        "aria-pressed": state.tab === tab,
        disabled: !state.data && tab !== "text",
        onclick: () => update({ tab }),
      },
      title,
    ),
  );
  const contents = { shapes: shapesTab, job: jobTab, text: textTab }[state.data ? state.tab : "text"]();
  return h(
    "aside.panel",
    { "aria-label": "The problem's values" },
    h("div.tabs", {}, tabs),
    h("div.contents", { key: state.tab, class: state.tab }, contents),
    status(state.refusal !== null && !isShownIn(contents, state.refusal.key)),
  );
}

/** @param {boolean} showsRefusal Whether a field that is out of sight has not taken what was typed. */
function status(showsRefusal) {
  if (state.isOffline || state.unreadable) {
    const cause = state.isOffline ? "the editor's server has ended" : "the file cannot be read";
    const summary = h("p.summary", {}, icon("missed"), `Cannot run: ${cause}`);
    return h("div.status.error", { id: "status", role: "status", "aria-busy": false }, summary);
  }
  const { check, problem } = state;
  const messages = problems();
  const errors = messages.filter((it) => it.level === "error").length;
  const isCurrent = !state.unsaved && check?.revision === problem?.revision;
  const isReady = check && !errors && !nextStep();
  const time = Number(state.effort) === 1 || !state.data?.drive ? `, in roughly ${check?.time}` : "";
  const readiness = check?.needsDrawing
    ? "Ready for a drawing to verify"
    : `Ready to run${messages.length ? `, with ${counted(messages.length, "warning")}` : time}`;
  const words = isReady
    ? readiness
    : errors
      ? `${counted(errors, "thing")} to mend`
      : check
        ? "The sketch is not complete yet"
        : "Checking…";
  return h(
    "div.status",
    {
      id: "status",
      class: isReady ? "ready" : errors ? "error" : "",
      role: "status",
      "aria-busy": !isCurrent,
    },
    h("p.summary", {}, (isReady || errors > 0) && icon(errors ? "missed" : "met"), words),
    showsRefusal && refusal(false),
    check?.needsDrawing && h("p.message", {}, "To run this job as well, give it a design space."),
    messages.map((it) => h(`button.message.${it.level}`, { onclick: () => reveal(it) }, it.text)),
  );
}

/** Goes to the field that a message is about. @param {Message} message */
function reveal({ key }) {
  const isShape = key[0] === "domain" || LISTS.includes(`${key[0]}`);
  const depth = key[0] !== "domain" ? 2 : key[1] === "holes" && key.length > 2 ? 3 : 1;
  if (isShape) update({ tab: "shapes", selected: key.length >= depth ? key.slice(0, depth) : null });
  else update({ tab: "job" });
  queueMicrotask(() => {
    const control = focusField(key);
    const place = control ?? document.querySelector(".contents .message");
    // What has no field, such as a misspelt key, is mended in the text.
    if (!place || (!control && key.length > depth && /unknown key/.test(place.textContent)))
      update({ tab: "text" });
    place?.scrollIntoView({ block: "center" });
  });
}
