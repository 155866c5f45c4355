// The Compare step: a run's part, its runners-up and the other runs of the file, side by side.
/** @import { Child, Requirement, Run, ShownPart } from "../types" */
import { h } from "../dom.js";
import { addressOf } from "../navigation.js";
import { state, update } from "../state.js";
import { noRun } from "./absent.js";
import { finishButton, runButtons, verifyPartButton } from "./actions.js";
import { changeList, earlierJob } from "./earlier.js";
import { currentRun, isGoing } from "./following.js";
import { runPicture } from "./pictures.js";
import { figuresOf, foundIn, mark, score, toneOf, wholePartNote } from "./requirements.js";
import { isOfEarlierJob, shownPart, standing, titleOf } from "./standing.js";

/** @typedef {ShownPart & {key: string, title: string}} Column */

const PICTURE = /** @type {[number, number]} */ ([260, 170]);

/** A phone has no room for two columns, so there the parts stand one below the other. */
const PHONE = matchMedia("(max-width: 620px)");
PHONE.onchange = () => update();

/** @param {ShownPart} part @param {string} title @returns {Column} */
const columnOf = (part, title) => ({ ...part, key: `${part.number} ${part.run.name}`, title });

/** A part's requirements, and its other figures as rows without a limit. @param {Column} column @returns {Requirement[]} */
const rowsOf = ({ rows, figures }) => [
  ...rows,
  ...figures.map(
    ([name, found]) =>
      /** @type {Requirement} */ ({
        name,
        title: name,
        asked: "",
        found,
        state: "",
        usage: null,
        hasLimit: false,
      }),
  ),
];

/** The run's part, its runners-up, and then the runs that are not among those. @param {Run} run */
function columnsOf(run) {
  const others = run.verdict ? (run.live.candidates?.slice(1) ?? []) : [];
  const own = [
    columnOf(shownPart(run), titleOf(run)),
    ...others.map((_, place) => columnOf(shownPart(run, place + 1), `Runner-up ${place + 1}`)),
  ];
  const rest = state.runs.filter((it) => !own.some((column) => column.run === it));
  return [...own, ...rest.map((it) => columnOf(shownPart(it), titleOf(it)))];
}

/** @param {Column} column */
function head(column) {
  const { run, number, title, rows, trust } = column;
  const [words, tone] = number ? ["Not verified", "unfinished"] : standing(column);
  return [
    runPicture(run, PICTURE, number),
    h("b", {}, title),
    !number && title !== run.name && h("span", {}, run.name),
    h("span", { class: tone }, words),
    trust === "estimate" && rows.some((row) => row.hasLimit) && score(column),
    !number && isOfEarlierJob(run) && run !== currentRun() && changeList(run, true),
  ];
}

/** @param {Column} column @returns {Child} */
function actions({ run, number }) {
  if (number) return finishButton(run, number);
  const view = run.verdict && !isGoing(run) ? "part" : "watch";
  return [
    h("a.button", { href: addressOf(view, run.name) }, "Open"),
    runButtons(run),
    run !== currentRun() && verifyPartButton(run, "Verify against the present job"),
  ];
}

export function compare() {
  const run = currentRun();
  if (!run) return noRun("compare");
  const columns = columnsOf(run);
  return h(
    "div.sheet.wide",
    {},
    h("h1", {}, "Side by side"),
    earlierJob(run),
    wholePartNote(run),
    columns.some((it) => it.number) &&
      h(
        "p.muted",
        {},
        "A runner-up has only estimates. Finishing it corrects it, checks it in full and writes its files, as a run of its own.",
      ),
    PHONE.matches ? columns.map(card) : table(columns),
  );
}

/** @param {Column} column */
const card = (column) =>
  h(
    "section.card.stacked",
    { key: column.key },
    h("div.part-head", {}, head(column)),
    h("div.choices", {}, actions(column)),
    figuresOf(column),
  );

/** @param {Column[]} columns */
function table(columns) {
  const titles = new Map(columns.flatMap((column) => rowsOf(column).map((row) => [row.name, row.title])));
  /** @param {(column: Column) => Child} cell */
  const cells = (cell, tag = "td") =>
    columns.map((column) => h(tag, { key: column.key, scope: tag === "th" && "col" }, cell(column)));
  const rows = [...titles].map(([name, title]) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, title),
      cells((column) => {
        const row = rowsOf(column).find((it) => it.name === name);
        return row
          ? h(
              "div.found",
              { class: toneOf(row, column.trust) },
              mark(row, column.trust),
              h("b", {}, foundIn(row, column.trust)),
              h("span.asked", {}, row.asked),
            )
          : "–";
      }),
    ),
  );
  return h(
    "div.card.table",
    { tabindex: 0, role: "region", "aria-label": "The parts side by side" },
    h(
      "table",
      {},
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          h("td"),
          cells((it) => h("div.part-head", {}, head(it)), "th"),
        ),
      ),
      h("tbody", {}, h("tr.choices", {}, h("td"), cells(actions)), rows),
    ),
  );
}
