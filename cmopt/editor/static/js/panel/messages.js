// The check's errors and warnings, and what a sketch that is not yet whole needs next.
/** @import { Key, Message, Tool } from "../types" */
import { h } from "../dom.js";
import { isWithin, listAt } from "../keys.js";
import { activeDirections, drivesOf } from "../sketch/figures.js";
import { state } from "../state.js";

/** @returns {{tool: Tool, words: string} | null} */
export function nextStep() {
  const { data, problem, check } = state;
  if (!data || !problem || (check && !check.messages.some((it) => it.level === "error"))) return null;
  const [supports, points] = ["support", "point"].map((list) => listAt(data, [list]).length);
  if (!supports && !points)
    return { tool: "clamp", words: "First say where the part is held: choose Clamp." };
  if (!points)
    return { tool: "point", words: "Now the actuator: choose Point, and drag the way that it pushes." };
  const names = listAt(data, ["point"]).map((it) => `${it?.name}`);
  if (drivesOf(data).some((label) => !names.some((name) => label.startsWith(`${name}.`)))) return null;
  const [first] = listAt(data, ["point"]);
  const isActive = activeDirections(data, problem.sketch).some((it) => it.name === first?.name);
  if (!isActive && drivesOf(data)[0] === `${first?.name}.x`) {
    return { tool: "select", words: `Now say how far “${first.name}” moves: type it, or drag its handle.` };
  }
  if (points === 1 && activeDirections(data, problem.sketch).length === 1 && !data.drive?.force) {
    return {
      tool: "point",
      words:
        "Now the output: choose Point, and drag the way that it must move. For a spring, add a spring force instead.",
    };
  }
  return null;
}

/** Errors, then warnings. That a point or its motion is missing is no news while the next step asks for it. */
export function problems() {
  const isForetold = (/** @type {Message} */ it) =>
    nextStep()?.tool === "select"
      ? ["point", "point,0", "drive,by"].includes(it.key.join())
      : it.key.join() === "point" && nextStep();
  return (state.check?.messages ?? []).filter((it) => it.level !== "note" && !isForetold(it));
}

/** Those about a key, but for the ones that the fields `inside` it show. @param {Key} key @param {Key[]} [inside] */
export function problemsAt(key, inside = []) {
  return problems().filter((it) => isWithin(it.key, key) && !inside.some((field) => isWithin(it.key, field)));
}

/** @param {Key} key */
export const levelAt = (key) => problemsAt(key)[0]?.level ?? "";

/** Under the thing at `key`. One about a key within that must name it. @param {Message[]} messages @param {Key} key */
export const shown = (messages, key) =>
  messages.map((it) => h(`p.message.${it.level}`, {}, it.key.length > key.length ? it.text : it.brief));
