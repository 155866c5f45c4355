// What is round every view: the steps and Run above, and the same thing as a command below.
import { h } from "./dom.js";
import { gallery } from "./gallery.js";
import { iconButton } from "./icons.js";
import { addressOf } from "./navigation.js";
import { questionDialogue } from "./question.js";
import { compare } from "./runs/compare.js";
import { currentRun, isGoing } from "./runs/following.js";
import { launch } from "./runs/launch.js";
import { part } from "./runs/part.js";
import { watch } from "./runs/watch.js";
import { savedMark, savingBanner } from "./saving.js";
import { sketch } from "./sketch/view.js";
import { report, state, update } from "./state.js";

const VIEWS = { gallery, sketch, watch, part, compare };
const STEPS = /** @type {const} */ ([
  ["sketch", "Sketch"],
  ["watch", "Watch"],
  ["part", "Part"],
  ["compare", "Compare"],
]);

export function shell() {
  return [
    header(),
    savingBanner(),
    h("main", { key: state.view, class: state.view }, (state.problem || state.folder) && VIEWS[state.view]()),
    state.problem && commandBar(),
    notice(),
    state.question && questionDialogue(state.question),
    state.isDropping && h("div.dropping", {}, "Drop a drawing, a mesh, a table or a problem file"),
  ];
}

/** A failure comes before news of what has gone well. */
function notice() {
  if (state.busyWith) return h("div.waiting", { key: "waiting", role: "status" }, state.busyWith);
  const [kind, role] = state.notice
    ? /** @type {const} */ (["notice", "alert"])
    : /** @type {const} */ (["news", "status"]);
  const dismiss = iconButton("missed", "Dismiss", { onclick: () => update({ [kind]: "" }) });
  return state[kind] && h(`div.${kind}`, { role }, h("p", {}, state[kind]), dismiss);
}

function header() {
  const going = state.runs.some(isGoing);
  const steps = STEPS.map(([view, title]) =>
    h(
      "a",
      { href: addressOf(view), "aria-current": state.view === view ? "page" : null },
      title,
      view === "watch" && going && h("i.pulse", { role: "img", "aria-label": "running" }),
    ),
  );
  return h(
    "header.top",
    {},
    h("a.brand", { href: "#", title: "Files and examples" }, h("img", { src: "icon.svg", alt: "" }), "cmopt"),
    state.problem && [
      h("p.file", {}, h("b", {}, state.problem.file), savedMark()),
      h("nav", { "aria-label": "Steps" }, steps),
      launch(),
    ],
  );
}

function commandBar() {
  const ofRun = state.view !== "sketch" && currentRun()?.command;
  const command = ofRun || state.madeBy || state.problem?.command || "";
  const copy = () => navigator.clipboard?.writeText(command).catch(report);
  return h(
    "footer.command",
    {},
    h("span", {}, "On the command line"),
    h("code", { id: "command", tabindex: 0 }, command),
    navigator.clipboard && h("button.plain", { onclick: copy }, "Copy"),
  );
}
