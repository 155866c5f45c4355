// Keeps the page's copy of the runs up to date. Their folders are all that is known of them.
/** @import { Run } from "../types" */
import { get } from "../server.js";
import { state, update } from "../state.js";

const POLL_MILLISECONDS = 500;
/** Every so many polls ask for all runs, since other programs can start or delete one, or change a table. */
const POLLS_PER_LIST = 6;

/** Requests are numbered, so that a late answer cannot undo a newer one. */
let lastAsked = 0;
let lastTaken = 0;

/** @param {Run} run */
export const isGoing = (run) => run.state === "running" || run.state === "stopping";

/** The one that the address names, and never another in its place. @returns {Run | undefined} */
export const currentRun = () => state.runs.find((run) => run.name === state.runName);

/** The run to show where the address names none. */
export const defaultRunName = () => (state.runs.find(isGoing) ?? state.runs[0])?.name ?? "";

/** Whether the file has been edited since the runs were compared with it. */
export const awaitsComparison = () => state.comparedRevision !== state.problem?.revision;

/** @param {Run} run */
export const routeOf = (run) => `runs/${encodeURIComponent(run.name)}`;

/** @param {string} run The name of a run that must be listed, however old it is. */
export async function listRuns(run = state.runName) {
  if (!state.problem) return;
  const { file, revision } = state.problem;
  const number = ++lastAsked;
  /** @type {Run[]} */
  const runs = await get("runs", { file, run });
  if (file !== state.problem?.file || number < lastTaken) return;
  lastTaken = number;
  update({ runs: runs.map(withLastPicture), comparedRevision: revision });
  if (!state.runName && state.view !== "sketch") update({ runName: defaultRunName() });
}

/** Puts a run that has just been started or stopped at the head of the list. @param {Run} run */
export function takeRun(run) {
  lastTaken = ++lastAsked;
  update({ runs: [run, ...state.runs.filter((other) => other.name !== run.name)] });
}

/** A synthesis deletes its live picture once it has a design, and then still has to evaluate that. @param {Run} run */
function withLastPicture(run) {
  const before = state.runs.find((it) => it.name === run.name);
  return before?.live.field && isGoing(run) && !run.live.field ? { ...run, live: before.live } : run;
}

/** @param {Run} before */
async function refresh(before) {
  const now = await get(routeOf(before), { file: state.problem?.file ?? "" });
  update({ runs: state.runs.map((run) => (run === before ? withLastPicture(now) : run)) });
}

/** @param {(run: Run) => void} onEnd Called when the run that is shown has ended. */
export async function followRuns(onEnd) {
  for (let polls = 1; ; polls++) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    const going = state.runs.find(isGoing);
    const isListDue = polls % POLLS_PER_LIST === 0 || (state.view !== "sketch" && awaitsComparison());
    // A server that has gone is shown as such, and a run whose folder has gone drops out of the list.
    if (isListDue && !document.hidden) await listRuns().catch(() => {});
    else if (going) await refresh(going).catch(() => listRuns().catch(() => {}));
    const shown = currentRun();
    if (shown && shown.name === going?.name && !isGoing(shown)) onEnd(shown);
  }
}
