// The Compare step: a run's part, its runners-up and the other runs of the file, side by side.
/** @import { Child, Requirement, Run } from "../types" */
import { h } from "../dom.js";
import { addressOf } from "../navigation.js";
import { counted } from "../numbers.js";
import { state } from "../state.js";
import { finishRunnerUp, runButtons } from "./actions.js";
import { currentRun, isGoing } from "./following.js";
import { runPicture } from "./pictures.js";
import { foundIn, mark, standing, toneOf, wholePartNote } from "./requirements.js";
import { noRun } from "./watch.js";

/** @typedef {{key: string, title: string, note?: string | null, words: string, tone: string, picture: Child, rows: Requirement[], actions: Child}} Column */

const PICTURE = /** @type {[number, number]} */ ([260, 170]);

/** @param {Run} run @returns {Column} */
function runColumn(run) {
  const [words, tone] = standing(run);
  const figures = (run.verdict?.figures ?? []).map(
    ([title, found]) =>
      /** @type {Requirement} */ ({ name: title, title, asked: "", found, state: "", usage: null }),
  );
  const view = run.verdict && !isGoing(run) ? "part" : "watch";
  return {
    key: `run ${run.name}`,
    title: run.drawing ? `Drawing ${run.drawing}` : run.name,
    note: run.drawing && run.name,
    words,
    tone,
    picture: runPicture(run, PICTURE),
    rows: [...(run.verdict?.requirements ?? []), ...figures],
    actions: [h("a.button", { href: addressOf(view, run.name) }, "Open"), runButtons(run)],
  };
}

/** @param {Run} run @returns {Column[]} */
function runnersUp(run) {
  const others = run.live.basis === "checked" && run.verdict ? (run.live.candidates?.slice(1) ?? []) : [];
  return others.map((other, place) => ({
    key: `runner-up ${place}`,
    title: `Runner-up ${place + 1}`,
    words: `${counted(other.members ?? 0, "member")}, not finished`,
    tone: "",
    picture: runPicture(run, PICTURE, place + 1),
    rows: other.requirements,
    actions: h(
      "button",
      { disabled: state.runs.some(isGoing), onclick: () => finishRunnerUp(run, place + 1) },
      "Finish this one",
    ),
  }));
}

export function compare() {
  const run = currentRun();
  if (!run) return noRun();
  const columns = [
    runColumn(run),
    ...runnersUp(run),
    ...state.runs.filter((it) => it !== run).map(runColumn),
  ];
  const titles = new Map(columns.flatMap((column) => column.rows.map((row) => [row.name, row.title])));
  /** @param {(column: Column) => Child} cell */
  const cells = (cell, tag = "td") =>
    columns.map((column) => h(tag, { key: column.key, scope: tag === "th" && "col" }, cell(column)));
  const head = (/** @type {Column} */ it) => [
    it.picture,
    h("b", {}, it.title),
    it.note && h("span", {}, it.note),
    h("span", { class: it.tone }, it.words),
  ];
  const rows = [...titles].map(([name, title]) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, title),
      cells((column) => {
        const row = column.rows.find((it) => it.name === name);
        return row
          ? h(
              "div.found",
              { class: toneOf(row) },
              mark(row),
              h("b", {}, foundIn(row)),
              h("span.asked", {}, row.asked),
            )
          : "–";
      }),
    ),
  );
  return h(
    "div.sheet.wide",
    {},
    h("h1", {}, "Side by side"),
    wholePartNote(run),
    runnersUp(run).length > 0 &&
      h(
        "p.muted",
        {},
        "Finishing a runner-up corrects it, checks it in full and writes its files, as a run of its own.",
      ),
    h(
      "div.card.table",
      { tabindex: 0, role: "region", "aria-label": "The parts side by side" },
      h(
        "table",
        {},
        h("thead", {}, h("tr", {}, h("td"), cells(head, "th"))),
        h(
          "tbody",
          {},
          h(
            "tr.choices",
            {},
            h("td"),
            cells((it) => it.actions),
          ),
          rows,
        ),
      ),
    ),
  );
}
