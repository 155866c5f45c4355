// What the page may say of a run's part: only a full check against the file as it is now earns green.
/** @import { Run, ShownPart } from "../types" */
import { h } from "../dom.js";
import { counted } from "../numbers.js";
import { state } from "../state.js";
import { awaitsComparison, isGoing } from "./following.js";

/** Whether the run's job is known to differ from the file. @param {Run} run */
export const isOfEarlierJob = ({ job }) => Boolean(job?.changes.length);

/** Whether the run's job is known to be the file's. @param {Run} run */
const isOfPresentJob = (run) => !(isOfEarlierJob(run) || run.job?.doubt || awaitsComparison());

/**
 * One of a run's candidates with all that is shown of it. A runner-up that was finished is that run's part.
 * @param {Run} run @param {number} number The leader is 0. @returns {ShownPart}
 */
export function shownPart(run, number = 0) {
  const candidate = run.live.candidates?.[number];
  const finished = candidate?.layout && state.runs.find((it) => it !== run && it.layout === candidate.layout);
  if (finished) return shownPart(finished);
  if (run.verdict && !number) {
    const { requirements: rows, figures, isInterrupted } = run.verdict;
    const trust = isInterrupted ? "estimate" : isOfPresentJob(run) ? "verdict" : "earlier";
    return { run, number, candidate, rows, figures, trust };
  }
  const rows = candidate?.requirements ?? [];
  return { run, number, candidate, rows, figures: run.live.figures ?? [], trust: "estimate" };
}

/** How a part stands, in a few words and a tone. @param {ShownPart} part @returns {[string, string]} */
export function standing({ run, number }) {
  if (number && run.verdict) return [`Runner-up ${number} is not verified`, "unfinished"];
  if (run.state !== "finished" || isOfPresentJob(run)) return ownStanding(run);
  if (isOfEarlierJob(run))
    return [`${run.drawing ? "Verified against" : "Designed for"} an earlier job`, "unfinished"];
  return run.job?.doubt
    ? ["Not known to meet the present job", "unfinished"]
    : ["Comparing with the file", ""];
}

/** The class that colours a finished run's verdict. @param {Run} run */
export const verdictTone = ({ verdict }) =>
  !verdict?.works ? "missed" : verdict.isInPlaneOnly ? "unfinished" : "met";

/** How a run stands against its own job. @param {Run} run @returns {[string, string]} */
export function ownStanding(run) {
  const { state, verdict, drawing, designedIn, files } = run;
  if (drawing && state !== "finished") {
    if (state === "stopped") return ["Stopped before it had a verdict", "unfinished"];
    if (state !== "failed") return [`The ${designedIn ? "part" : "drawing"} is being verified`, ""];
    if (!files.includes("drawing_fault.png")) return ["The verification failed", "missed"];
    return [designedIn ? "The part does not fit the job" : "The drawing was refused", "missed"];
  }
  if (isGoing(run)) return ["The run is under way", ""];
  if (state === "failed") return ["The run failed", "missed"];
  if (state === "stopped")
    return [verdict ? "Stopped, with the best so far kept" : "Stopped before it had a part", "unfinished"];
  if (verdict?.works === null) return ["The density field is designed", ""];
  const rows = verdict?.requirements ?? [];
  const notRun = rows.filter((row) => row.state === "not run");
  if (notRun.some((row) => !row.isLeftOut) && !rows.some((row) => row.state === "missed"))
    return [`The part is not shown to work: ${counted(notRun.length, "check")} not run`, "unfinished"];
  return [`The part ${verdict?.standing ?? "does not work"}`, verdictTone(run)];
}

/** The line below the verdict. @param {ShownPart} part */
export function madeLine({ run: { verdict }, trust }) {
  if (trust !== "verdict" || !verdict?.madeLine) return null;
  const tone = verdict.isPassRateLow && (verdict.works ? "unfinished" : "missed");
  return h("p", { id: "made-line", class: tone }, verdict.madeLine);
}

/** What a verification was given, for the line below its heading. @param {Run} run */
export const drawingFacts = (run) => [
  run.drawing && titleOf(run),
  run.sourceRun && `with the job and bolts of ${run.sourceRun}`,
];

/** @param {Run} run */
export const titleOf = ({ name, drawing, designedIn }) =>
  designedIn ? `Part of ${designedIn}` : drawing ? `Drawing ${drawing}` : name;
