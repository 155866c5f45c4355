// The first screen: start anew, go on with a file, or take an example.
/** @import { Example } from "./types" */
import { h } from "./dom.js";
import { chooser, startFrom } from "./dropping.js";
import { icon } from "./icons.js";
import { addressOfFile } from "./navigation.js";
import { fitted } from "./sketch/camera.js";
import { drawing } from "./sketch/drawing.js";
import { boldMagnification } from "./sketch/motion.js";
import { sceneOf } from "./sketch/scene.js";
import { state } from "./state.js";

const PICTURE = /** @type {[number, number]} */ ([340, 220]);

export function gallery() {
  const jobs = state.examples.filter((it) => it.data.drive);
  const others = state.examples.filter((it) => !it.data.drive);
  return h(
    "div.sheet",
    {},
    h("h1", {}, "Sketch a motion. Get the part."),
    h("p.lead", {}, "Say where it is held and how its points must move. cmopt designs the flexible part."),
    h(
      "div.starts",
      {},
      h(
        "button.start",
        { id: "blank", onclick: () => startFrom({}) },
        icon("box"),
        h("b", {}, "Blank rectangle"),
        h("span", {}, "Draw your own, step by step"),
      ),
      chooser(
        "label.start",
        icon("upload"),
        h("b", {}, "Drawing or mesh"),
        h("span", {}, "Drop or choose a DXF, SVG, mesh or problem file"),
      ),
    ),
    files(),
    shelf("Jobs", "An actuator, real loads and tolerances. Each ends with a checked part.", jobs),
    shelf("Density fields", "The paper's method alone: a motion, and a limit on the stiffness.", others),
  );
}

function files() {
  const folder = state.folder;
  if (!folder?.files.length) return null;
  const links = folder.files.map((file) =>
    h(
      "a.button",
      { href: addressOfFile(file) },
      icon("file"),
      file,
      folder.running.includes(file) && h("i.pulse", { role: "img", "aria-label": "running" }),
    ),
  );
  return h(
    "section",
    {},
    h("h2", {}, "Your files"),
    h("p.muted", {}, folder.folder),
    h("div.files", {}, links),
  );
}

/** @param {string} title @param {string} words @param {Example[]} examples */
function shelf(title, words, examples) {
  if (!examples.length) return null;
  return h(
    "section",
    {},
    h("h2", {}, title),
    h("p.muted", {}, words),
    h("div.examples", {}, examples.map(card)),
  );
}

/** @param {Example} shown */
function card({ example, data, sketch }) {
  const camera = fitted(data, sketch, PICTURE, 0.18);
  const scene = sceneOf(data, sketch, camera, boldMagnification(data, sketch));
  return h(
    "button.example",
    { "data-example": example, onclick: () => startFrom({ example }) },
    h(
      "svg.drawing",
      { viewBox: `0 0 ${PICTURE.join(" ")}`, "aria-hidden": true },
      drawing({ ...scene, forces: [] }, { isPlain: true }),
    ),
    h("b", {}, data.name),
    h("span", {}, example),
  );
}
