// Asked against found.
/** @import { Requirement, Run } from "../types" */
import { h } from "../dom.js";
import { icon } from "../icons.js";
import { counted } from "../numbers.js";

/** The class that gives a row its colour. @param {Requirement} row */
export const toneOf = ({ state }) => (state === "not run" ? "unfinished" : state);

/** A check that was not run shows no figure, as that of the other analyses could pass for its result. @param {Requirement} row */
export const foundIn = ({ state, found }) => (state === "not run" ? state : found);

/** @param {Requirement} row */
export const mark = ({ state }) =>
  h("span.mark", { role: "img", "aria-label": state || "open" }, state && icon(state));

/** The bar is full at twice the limit, which stands in its middle. @param {Requirement[]} rows */
export function requirementList(rows) {
  return h(
    "ul.requirements",
    {},
    rows.map((row) =>
      h(
        "li",
        { key: row.name, class: toneOf(row) },
        mark(row),
        h("span.title", {}, row.title),
        h("b", {}, foundIn(row)),
        h("span.asked", {}, row.asked),
        (row.state === "met" || row.state === "missed") &&
          row.usage !== null &&
          h("span.bar", {}, h("i", { style: `width: ${Math.min(100, 50 * row.usage)}%` })),
      ),
    ),
  );
}

/** @param {[string, string][]} figures */
export const figureList = (figures) =>
  h(
    "dl.figures",
    {},
    figures.map(([title, value]) => h("div", {}, h("dt", {}, title), h("dd", {}, value))),
  );

/** @param {Run} run */
export const wholePartNote = (run) => run.wholePartNote && h("p.muted", {}, run.wholePartNote);

/** @param {Requirement[]} rows */
export function score(rows) {
  const judged = rows.filter((row) => row.state);
  const met = judged.filter((row) => row.state === "met").length;
  const tone = judged.length && met === judged.length ? "met" : "";
  return h(
    "span.score",
    { class: tone },
    judged.length ? `${met} of ${judged.length} met` : "not judged yet",
  );
}

/** How a run stands, in a few words and a tone. @param {Run} run @returns {[string, string]} */
export function standing({ state, verdict, drawing, files }) {
  if (drawing && state !== "finished") {
    if (state === "stopped") return ["Stopped before it had a verdict", "unfinished"];
    if (state !== "failed") return ["The drawing is being verified", ""];
    return [
      files.includes("drawing_fault.png") ? "The drawing was refused" : "The verification failed",
      "missed",
    ];
  }
  if (state === "running" || state === "stopping") return ["The run is under way", ""];
  if (state === "failed") return ["The run failed", "missed"];
  if (state === "stopped")
    return [verdict ? "Stopped, with the best so far kept" : "Stopped before it had a part", "unfinished"];
  if (verdict?.works === null) return ["The density field is designed", ""];
  const states = verdict?.requirements.map((row) => row.state) ?? [];
  const notRun = states.filter((it) => it === "not run").length;
  if (notRun && !states.includes("missed"))
    return [`The part is not shown to work: ${counted(notRun, "check")} not run`, "unfinished"];
  return [`The part ${verdict?.standing ?? "does not work"}`, verdict?.works ? "met" : "missed"];
}

/** The line below the verdict. @param {Run} run */
export const madeLine = ({ verdict }) => verdict?.madeLine && h("p", { id: "made-line" }, verdict.madeLine);
