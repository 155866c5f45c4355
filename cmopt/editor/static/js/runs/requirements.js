// Asked against found.
/** @import { Requirement, Run, ShownPart, Trust } from "../types" */
import { h } from "../dom.js";
import { icon } from "../icons.js";
import { verdictTone } from "./standing.js";

/** The class and the spoken name of each state of a row. Green and red are kept for a verdict. */
const LOOKS = {
  verdict: { met: ["met", "met"], missed: ["missed", "missed"], "not run": ["unfinished", "not run"] },
  earlier: {
    met: ["earlier", "met for the run's own job"],
    missed: ["earlier", "missed for the run's own job"],
    "not run": ["earlier", "not run"],
  },
  estimate: {
    met: ["estimate", "estimated to be met"],
    missed: ["estimate beyond", "estimated to be missed"],
    "not run": ["estimate", "not run"],
  },
};

/** The class that gives a row its colour. @param {Requirement} row @param {Trust} trust */
export const toneOf = ({ state }, trust) => (state ? LOOKS[trust][state][0] : trust === "estimate" && trust);

/**
 * A check that was not run shows no figure, as that of the other analyses could pass for its result.
 * @param {Requirement} row @param {Trust} trust
 */
export function foundIn({ state, found }, trust) {
  if (state === "not run") return state;
  return trust === "estimate" && /^[-−\d]/.test(found) ? `≈\u00a0${found}` : found;
}

/** @param {Requirement} row @param {Trust} trust */
export const mark = ({ state }, trust) =>
  h(
    "span.mark",
    { role: "img", "aria-label": state ? LOOKS[trust][state][1] : "open" },
    state && icon(state),
  );

/** The bar is full at twice the limit, which stands in its middle. @param {ShownPart} part */
function requirementList({ rows, trust }) {
  return h(
    "ul.requirements",
    {},
    rows.map((row) =>
      h(
        "li",
        { key: row.name, class: toneOf(row, trust) },
        mark(row, trust),
        h("span.title", {}, row.title),
        h("b", {}, foundIn(row, trust)),
        h("span.asked", {}, row.asked),
        (row.state === "met" || row.state === "missed") &&
          row.usage !== null &&
          h("span.bar", {}, h("i", { style: `width: ${Math.min(100, 50 * row.usage)}%` })),
      ),
    ),
  );
}

/** A part's requirements and figures, under a heading that says what they are. @param {ShownPart} part */
export function figuresOf(part) {
  const titles = {
    verdict: "Requirements",
    earlier: "Requirements of the run's own job",
    estimate: "Estimates",
  };
  return [
    h("h2", {}, part.figures.length && !part.rows.length ? "Figures" : titles[part.trust]),
    requirementList(part),
    h(
      "dl.figures",
      {},
      part.figures.map(([title, value]) => h("div", {}, h("dt", {}, title), h("dd", {}, value))),
    ),
  ];
}

/** @param {Run} run */
export const wholePartNote = (run) => run.wholePartNote && h("p.muted", {}, run.wholePartNote);

/** How many of all the job's requirements a part meets. @param {ShownPart} part */
export function score({ run, number, rows, trust }) {
  if (!number && run.verdict?.isInterrupted) return h("span.score", {}, "not fully checked");
  const limits = rows.filter((row) => row.hasLimit);
  const count = `${limits.filter((row) => row.state === "met").length} of ${limits.length}`;
  const words = {
    verdict: `${count} met`,
    earlier: `${count}, earlier job`,
    estimate: `${count}, estimated`,
  };
  const isFinal = trust === "verdict" && run.state === "finished";
  const tone = isFinal && verdictTone(run);
  return h("span.score", { class: tone }, limits.length ? words[trust] : "no figures yet");
}
