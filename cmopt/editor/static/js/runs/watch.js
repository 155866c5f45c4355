// The Watch step: the leading layout, its rivals, and how near each requirement is.
/** @import { Run, ShownPart } from "../types" */
import { h } from "../dom.js";
import { addressOf } from "../navigation.js";
import { counted, duration } from "../numbers.js";
import { state, update } from "../state.js";
import { noRun, otherRun } from "./absent.js";
import { finishButton, runButtons, verifyButton } from "./actions.js";
import { earlierJob } from "./earlier.js";
import { currentRun, isGoing } from "./following.js";
import { runPicture } from "./pictures.js";
import { figuresOf, score, wholePartNote } from "./requirements.js";
import { drawingFacts, madeLine, shownPart, standing } from "./standing.js";

export function watch() {
  const watched = currentRun();
  if (!watched) return noRun("watch");
  if (watched.drawing && !(watched.verdict && watched.state === "finished")) return verification(watched);
  const chosen = Math.min(state.candidate, (watched.live.candidates?.length || 1) - 1);
  const part = shownPart(watched, chosen);
  const { run, number } = part;
  return h(
    "div.sheet.wide",
    {},
    progress(part),
    otherRun(run),
    earlierJob(run, !number),
    run.error && h("p.message.error", { role: "alert" }, run.error),
    h(
      "div.halves",
      {},
      h("div.pictures", {}, leader(part), !watched.drawing && rivals(watched, chosen)),
      h("section.card", {}, figuresOf(part), h("p.muted", {}, basisOf(part)), wholePartNote(run)),
    ),
    printout(run),
  );
}

/** @param {ShownPart} part */
function leader({ run, number, candidate }) {
  const caption = candidate?.members ? `${counted(candidate.members, "member")}, from` : "From";
  return h(
    "figure.card.leader",
    { class: isGoing(run) && !candidate && !run.live.field && "waiting" },
    runPicture(run, [760, 440], number) || h("div.blank"),
    candidate && h("figcaption", {}, `${caption} ${candidate.origin}`),
  );
}

/** Where a part's figures come from. @param {ShownPart} part */
function basisOf({ run, number, rows, figures, trust }) {
  if (!rows.length)
    return isGoing(run) && !figures.length && "They show here once the first layouts have been tried.";
  if (trust !== "estimate") return "From the check of the part that is written.";
  if (run.verdict && !number) return "The run was stopped, so this part has no verdict yet.";
  if (run.live.basis === "checked" && !number)
    return "The verdict follows once the part's files are written.";
  const model = run.live.basis === "estimated" ? "the beam model" : "a coarse analysis";
  const open = rows.filter((row) => row.hasLimit && !row.state).length;
  const rest = open ? `, which has no figure for ${counted(open, "requirement")}` : "";
  return `Estimated by ${model}${rest}. Only the full check of a part gives a verdict.`;
}

/** A verification that has no verdict: it is under way, was stopped, or refused its drawing. @param {Run} run */
function verification(run) {
  const picture = run.state === "failed" && runPicture(run, [760, 440]);
  return h(
    "div.sheet.wide",
    {},
    progress(shownPart(run)),
    otherRun(run),
    earlierJob(run),
    run.error && h("p.message.error", { role: "alert" }, run.error),
    picture && h("figure.card.leader", { id: "fault" }, picture),
    isGoing(run) &&
      h(
        "p.card.muted",
        {},
        "The part is meshed, moved through its stroke and checked in three dimensions. The verdict shows here at the end.",
      ),
    printout(run),
  );
}

/** @param {Run} run */
const printout = ({ log }) =>
  log && h("details.more", {}, h("summary", {}, "What the command prints"), h("pre", { tabindex: 0 }, log));

/** @param {ShownPart} part */
function progress(part) {
  const { run, number } = part;
  const isRunnerUp = number > 0 && Boolean(run.verdict);
  const { activity, share, layouts } = run.live;
  // Making the part of a density field says only in its output how far it is.
  const printed = run.verdict && run.log.trim().split("\n").at(-1);
  const stopping = run.drawing ? "Stopping" : "Stopping, and checking the best so far";
  const verifying = run.designedIn ? "Verifying the part" : "Verifying the drawing";
  const working = activity ?? (run.drawing ? verifying : printed || "Starting");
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
      h("h1", { role: "status" }, isGoing(run) ? doing : standing(part)[0]),
      !isGoing(run) && madeLine(part),
      h("p.muted", {}, facts.filter(Boolean).join(" · ")),
    ),
    !isGoing(run) &&
      run.verdict &&
      !isRunnerUp &&
      h("a.button", { href: addressOf("part", run.name) }, "See the part"),
    run.drawing &&
      !run.designedIn &&
      !isGoing(run) &&
      !run.verdict &&
      verifyButton("verify-again", "Verify another drawing…", run.sourceRun),
    isRunnerUp ? finishButton(run, number) : runButtons(run),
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
function rivals(run, chosen) {
  if (!run.live.backdrop || !run.live.candidates?.length) return null;
  const titles = run.verdict ? ["The part", "Runner-up"] : ["Leading", "No."];
  const cards = run.live.candidates.map((candidate, number) => {
    const part = shownPart(run, number);
    return h(
      "button.rival",
      {
        key: candidate.family ?? `at ${number}`,
        "aria-pressed": number === chosen,
        onclick: () => update({ candidate: number }),
      },
      runPicture(part.run, [220, 124], part.number),
      h("b", {}, number ? `${titles[1]} ${run.verdict ? number : number + 1}` : titles[0]),
      score(part),
    );
  });
  return h("section.rivals", { "aria-label": "The candidates, best first" }, cards);
}
