// The Watch step: the leading layout, its rivals, and how near each requirement is.
/** @import { Run } from "../types" */
import { h } from "../dom.js";
import { addressOf } from "../navigation.js";
import { counted, duration } from "../numbers.js";
import { state, update } from "../state.js";
import { runButtons, verifyButton } from "./actions.js";
import { currentRun, isGoing } from "./following.js";
import { layoutPicture, runPicture } from "./pictures.js";
import { figureList, madeLine, requirementList, score, standing, wholePartNote } from "./requirements.js";

const BASES = {
  estimated: "Estimated by the beam model. The verdict comes from the full check of the part.",
  solved: "Solved in the plane. The checks in three dimensions and on the mount are still to come.",
  checked: "From the check of the part that is written.",
};

export const noRun = () =>
  h("p.empty", {}, "There is no run of this file yet. Finish the sketch, and press Run.");

export function watch() {
  const run = currentRun();
  if (!run) return noRun();
  if (run.drawing && !(run.verdict && run.state === "finished")) return verification(run);
  const { live } = run;
  const number = Math.min(state.candidate, (live.candidates?.length || 1) - 1);
  const shown = live.candidates?.[number];
  const figures = live.figures ?? run.verdict?.figures ?? [];
  const rows = shown?.requirements ?? run.verdict?.requirements ?? [];
  const basis =
    live.basis === "checked" && number ? "Solved in the plane only." : live.basis && BASES[live.basis];
  return h(
    "div.sheet.wide",
    {},
    progress(run),
    run.error && h("p.message.error", { role: "alert" }, run.error),
    h(
      "div.halves",
      {},
      h(
        "figure.card.leader",
        { class: isGoing(run) && !shown && !live.field && "waiting" },
        runPicture(run, [760, 440], number) || h("div.blank"),
        shown &&
          h(
            "figcaption",
            {},
            shown.members === null
              ? `From ${shown.origin}`
              : `${counted(shown.members, "member")}, from ${shown.origin}`,
          ),
      ),
      h(
        "section.card",
        {},
        h("h2", {}, figures.length && !rows.length ? "Figures" : "Requirements"),
        requirementList(rows),
        figureList(figures),
        shown && h("p.muted", {}, basis),
        wholePartNote(run),
        isGoing(run) &&
          !shown &&
          !figures.length &&
          h("p.muted", {}, "They show here once the first layouts have been tried."),
      ),
    ),
    !run.drawing && rivals(run, number),
    printout(run),
  );
}

/** A verification that has no verdict: it is under way, was stopped, or refused its drawing. @param {Run} run */
function verification(run) {
  const picture = run.state === "failed" && runPicture(run, [760, 440]);
  return h(
    "div.sheet.wide",
    {},
    progress(run),
    run.error && h("p.message.error", { role: "alert" }, run.error),
    picture && h("figure.card.leader", { id: "fault" }, picture),
    isGoing(run) &&
      h(
        "p.card.muted",
        {},
        "The drawing is meshed, moved through its stroke and checked in three dimensions. The verdict shows here at the end.",
      ),
    printout(run),
  );
}

/** @param {Run} run */
const printout = ({ log }) =>
  log && h("details.more", {}, h("summary", {}, "What the command prints"), h("pre", { tabindex: 0 }, log));

/** What a verification was given, for the line below its heading. @param {Run} run */
export const drawingFacts = ({ drawing, sourceRun }) => [
  drawing && `Drawing ${drawing}`,
  sourceRun && `with the job and bolts of ${sourceRun}`,
];

/** @param {Run} run */
function progress(run) {
  const { activity, share, layouts } = run.live;
  // Making the part of a density field says only in its output how far it is.
  const printed = run.verdict && run.log.trim().split("\n").at(-1);
  const stopping = run.drawing ? "Stopping" : "Stopping, and checking the best so far";
  const working = activity ?? (run.drawing ? "Verifying the drawing" : printed || "Starting");
  const doing = run.state === "stopping" ? stopping : working;
  // A verification cannot tell how far it is.
  const isOpenEnded = Boolean(run.drawing) && share === undefined;
  const facts = [
    ...drawingFacts(run),
    `runs/${run.name}`,
    layouts && `${counted(layouts, "layout")} tried`,
    run.seconds && duration(run.seconds),
  ];
  return h(
    "section.progress",
    { id: "progress", "data-state": run.state },
    h(
      "div",
      {},
      h("h1", { role: "status" }, isGoing(run) ? doing : standing(run)[0]),
      !isGoing(run) && madeLine(run),
      h("p.muted", {}, facts.filter(Boolean).join(" · ")),
    ),
    !isGoing(run) && run.verdict && h("a.button", { href: addressOf("part", run.name) }, "See the part"),
    run.drawing &&
      !isGoing(run) &&
      !run.verdict &&
      verifyButton("verify-again", "Verify another drawing…", run.sourceRun),
    runButtons(run),
    isGoing(run) &&
      h(
        "div.bar",
        {
          role: "progressbar",
          "aria-label": "Progress",
          "aria-valuenow": isOpenEnded ? null : Math.round(100 * (share ?? 0)),
        },
        isOpenEnded ? h("i.sweeping") : h("i", { style: `width: ${2 + 98 * (share ?? 0)}%` }),
      ),
  );
}

/** @param {Run} run @param {number} chosen */
function rivals({ live: { backdrop, candidates } }, chosen) {
  if (!backdrop || !candidates?.length) return null;
  const cards = candidates.map((candidate, number) =>
    h(
      "button.rival",
      {
        key: candidate.family ?? `at ${number}`,
        "aria-pressed": number === chosen,
        onclick: () => update({ candidate: number }),
      },
      layoutPicture(backdrop, candidate, [220, 124]),
      h("b", {}, number ? `No. ${number + 1}` : "Leading"),
      score(candidate.requirements),
    ),
  );
  return h("section.rivals", { "aria-label": "The candidates, best first" }, cards);
}
