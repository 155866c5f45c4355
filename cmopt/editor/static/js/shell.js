// What is round every view: the steps and Run above, and the same thing as a command below.
import { h } from "./dom.js";
import { gallery } from "./gallery.js";
import { iconButton } from "./icons.js";
import { addressOf } from "./navigation.js";
import { compare } from "./runs/compare.js";
import { currentRun, isGoing } from "./runs/following.js";
import { launch } from "./runs/launch.js";
import { part } from "./runs/part.js";
import { watch } from "./runs/watch.js";
import { sketch } from "./sketch/view.js";
import { report, state, update } from "./state.js";

const VIEWS = { gallery, sketch, watch, part, compare };
const STEPS = /** @type {const} */ ([
  ["sketch", "Sketch"],
  ["watch", "Watch"],
  ["part", "Part"],
  ["compare", "Compare"],
]);
const OFFLINE =
  "The editor's server has ended. Your file is saved, and a run goes on. Start cmopt edit again, and open the address that it prints.";

export function shell() {
  return [
    header(),
    state.isOffline && h("p.banner", { role: "alert" }, OFFLINE),
    h("main", { key: state.view, class: state.view }, (state.problem || state.folder) && VIEWS[state.view]()),
    state.problem && commandBar(),
    state.notice &&
      h(
        "div.notice",
        { role: "alert" },
        h("p", {}, state.notice),
        iconButton("missed", "Dismiss", { onclick: () => update({ notice: "" }) }),
      ),
    state.isDropping && h("div.dropping", {}, "Drop a drawing, a mesh, a table or a problem file"),
  ];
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
      h("p.file", {}, h("b", {}, state.problem.file), h("span", {}, state.unsaved ? "saving…" : "saved")),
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
