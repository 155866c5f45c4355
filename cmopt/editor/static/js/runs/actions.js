// Starting, stopping and finishing runs, and verifying drawings.
/** @import { Run } from "../types" */
import { controlOf, h } from "../dom.js";
import { written } from "../editing.js";
import { icon } from "../icons.js";
import { addressOf, go } from "../navigation.js";
import { numberOrText } from "../numbers.js";
import { post, upload } from "../server.js";
import { report, state, update } from "../state.js";
import { isGoing, routeOf, takeRun } from "./following.js";
import { isOfEarlierJob } from "./standing.js";

/** Whether no run can be started just now. */
export const isBusy = () => state.isCommanding || state.runs.some(isGoing);

/**
 * The second click of a double click is dropped. By then the run may be over, or Stop may be in its place.
 * @param {() => void} act @returns {(event: MouseEvent) => void}
 */
const onSingleClick = (act) => (event) => (event.detail > 1 ? event.preventDefault() : act());

/**
 * Sends one request at a time, and shows the run that it concerns.
 * @param {string} route @param {object | (() => Promise<object>)} body
 */
async function command(route, body) {
  if (state.isCommanding) return;
  update({ isCommanding: true });
  try {
    const asked = typeof body === "function" ? await body() : body;
    await written();
    const file = state.problem?.file;
    /** @type {Run} */
    const run = await post(route, { file, ...asked });
    if (file !== state.problem?.file) return;
    takeRun(run);
    update({ notice: "", runName: run.name, candidate: 0, view: "watch" });
    go(addressOf("watch", run.name));
  } catch (error) {
    report(error);
  } finally {
    update({ isCommanding: false });
  }
}

export const startRun = onSingleClick(() =>
  command("runs", { effort: state.data?.drive && state.effort ? numberOrText(state.effort) : null }),
);

/** The attributes of a button that acts on a run. @param {Run} run @param {string} action */
const doing = (run, action, more = {}) => ({
  key: action,
  "data-action": action,
  disabled: action !== "stop" && isBusy(),
  onclick: onSingleClick(() => command(routeOf(run), { action, ...more })),
});

/** A run goes on with its own copy of the job, so its buttons say when that is not the file's. @param {Run} run */
const whichJob = (run) => (isOfEarlierJob(run) ? " (earlier job)" : "");

/** @param {Run} run @param {number} number From 1. */
export const finishButton = (run, number) =>
  h("button", doing(run, "export", { runner_up: number }), `Finish this one${whichJob(run)}`);

/** Offered for a part whose job is no longer the file's. @param {Run} run @param {string} label */
export function verifyPartButton(run, label) {
  if (!isOfEarlierJob(run) || !run.job?.isJob || !run.files.includes("part.dxf")) return null;
  const title = "Checks the same outline on its own bolts, in the present material and thickness";
  return h("button.primary", { ...doing(run, "verify"), title }, label);
}

/** @param {File} file @param {string | null} run */
const verify = (file, run) =>
  command("verifications", async () => ({ drawing: (await upload(file, state.problem?.file)).name, run }));

/**
 * A button that asks for a drawing and verifies it.
 * @param {string} id @param {string} label
 * @param {string | null} run The name of the run whose job and bolts to use, or null for the open file.
 */
export function verifyButton(id, label, run) {
  const onchange = (/** @type {Event} */ event) => {
    const file = controlOf(event).files?.[0];
    if (file) verify(file, run);
    controlOf(event).value = "";
  };
  const title = run
    ? `Check a DXF or SVG file against the job of ${run}, held on the same bolts`
    : "Check a DXF or SVG file of a part against this job";
  const disabled = isBusy();
  return h(
    "label.button.verify",
    { key: id, title, onclick: onSingleClick(() => {}) },
    icon("upload"),
    h("span", {}, label),
    h("input.unseen", { id, type: "file", "aria-label": label, disabled, onchange }),
  );
}

/** The action by which a run that has ended can go on, and its label. @param {Run} run */
function nextStep(run) {
  if (run.drawing || isGoing(run)) return null;
  if (run.state === "finished" && run.canExport) return ["export", "Make the part"];
  if (!run.canResume) return null;
  if (run.state === "finished")
    return run.files.includes("report.html") ? null : ["resume", "Check it in full"];
  return ["resume", run.state === "failed" ? "Try again" : "Resume"];
}

/** @param {Run} run */
export const canGoOn = (run) => Boolean(nextStep(run));

/** What can be done with a run as it stands. @param {Run} run */
export function runButtons(run) {
  if (isGoing(run)) {
    const label = run.drawing ? "Stop" : run.state === "running" ? "Stop and keep the best" : "Stop at once";
    return h("button", { ...doing(run, "stop"), id: "stop" }, icon("stop"), label);
  }
  const [action, label] = nextStep(run) ?? [];
  if (!action) return null;
  const isPrimary = run.state !== "failed" && !isOfEarlierJob(run);
  return h(
    "button",
    { ...doing(run, action), id: action, class: isPrimary && "primary" },
    run.state === "stopped" && icon("play"),
    label + whichJob(run),
  );
}
