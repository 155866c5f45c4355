// What is said of runs that are not on the screen: one that is missing, and another that is under way.
/** @import { Run } from "../types" */
import { h } from "../dom.js";
import { addressOf } from "../navigation.js";
import { state } from "../state.js";
import { defaultRunName, isGoing } from "./following.js";

/** @param {"watch" | "part" | "compare"} view */
export function noRun(view) {
  if (!state.runName)
    return h("p.empty", {}, "There is no run of this file yet. Finish the sketch, and press Run.");
  const other = defaultRunName();
  return h(
    "p.empty",
    { id: "no-run" },
    `This file has no run “${state.runName}”. It may have been deleted or renamed. `,
    other
      ? h("a", { href: addressOf(view, other) }, `Open the newest, ${other}`)
      : "Press Run for a new one.",
  );
}

/** It explains why the buttons of the run that is shown are off. @param {Run} shown */
export function otherRun(shown) {
  const going = state.runs.find(isGoing);
  if (!going || going === shown) return null;
  const link = h("a", { href: addressOf("watch", going.name) }, "Watch it");
  return h("p.message", {}, `Another run, ${going.name}, is under way. `, link);
}
