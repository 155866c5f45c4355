// Starting, stopping and finishing runs, and verifying drawings.
/** @import { Run } from "../types" */
import { controlOf, h } from "../dom.js";
import { written } from "../editing.js";
import { icon } from "../icons.js";
import { addressOf, go } from "../navigation.js";
import { numberOrText } from "../numbers.js";
import { post, upload } from "../server.js";
import { report, state, update } from "../state.js";
import { isGoing, routeOf } from "./following.js";

/** @param {string} route @param {object} body */
async function command(route, body) {
  try {
    await written();
    /** @type {Run} */
    const run = await post(route, { file: state.problem?.file, ...body });
    update({ runs: [run, ...state.runs.filter((other) => other.name !== run.name)], notice: "" });
    await go(addressOf("watch", run.name));
  } catch (error) {
    report(error);
  }
}

export const startRun = () =>
  command("runs", { effort: state.data?.drive && state.effort ? numberOrText(state.effort) : null });

/** @param {Run} run @param {number} number From 1. */
export const finishRunnerUp = (run, number) => command(routeOf(run), { action: "export", runner_up: number });

/** @param {File} file @param {string | null} run */
async function verify(file, run) {
  // Any other kind of file would be stored, and only then be refused.
  if (!/\.(dxf|svg)$/i.test(file.name))
    throw new Error(`${file.name} is not a drawing. Choose a DXF or SVG file.`);
  const { name } = await upload(file, state.problem?.file);
  await command("verifications", { drawing: name, run });
}

/**
 * A button that asks for a drawing and verifies it.
 * @param {string} id @param {string} label
 * @param {string | null} run The name of the run whose job and bolts to use, or null for the open file.
 */
export function verifyButton(id, label, run) {
  const onchange = (/** @type {Event} */ event) => {
    const file = controlOf(event).files?.[0];
    if (file) verify(file, run).catch(report);
    controlOf(event).value = "";
  };
  const title = run
    ? `Check a DXF or SVG file against the job of ${run}, held on the same bolts`
    : "Check a DXF or SVG file of a part against this job";
  const disabled = state.runs.some(isGoing);
  return h(
    "label.button.verify",
    { key: id, title },
    icon("upload"),
    h("span", {}, label),
    h("input.unseen", { id, type: "file", accept: ".dxf,.svg", "aria-label": label, disabled, onchange }),
  );
}

/** What can be done with a run as it stands. @param {Run} run */
export function runButtons(run) {
  /** @param {string} action */
  const doing = (action) => ({ id: action, key: action, onclick: () => command(routeOf(run), { action }) });
  const disabled = state.runs.some(isGoing);
  if (run.drawing) return isGoing(run) && h("button", doing("stop"), icon("stop"), "Stop");
  if (isGoing(run)) {
    return h(
      "button",
      doing("stop"),
      icon("stop"),
      run.state === "running" ? "Stop and keep the best" : "Stop at once",
    );
  }
  if (run.state === "failed")
    return run.canResume && h("button", { ...doing("resume"), disabled }, "Try again");
  if (run.state === "stopped") {
    return run.canResume && h("button.primary", { ...doing("resume"), disabled }, icon("play"), "Resume");
  }
  if (run.canExport) return h("button.primary", { ...doing("export"), disabled }, "Make the part");
  const isQuick = run.canResume && !run.files.includes("report.html");
  return isQuick && h("button.primary", { ...doing("resume"), disabled }, "Check it in full");
}
