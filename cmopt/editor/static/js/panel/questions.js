// What a field says when it has not taken what was typed: why not, or which of two meanings was meant.
/** @import { Answer, Change, Key } from "../types" */
import { h } from "../dom.js";
import { change } from "../editing.js";
import { idOf } from "../keys.js";
import { state, update } from "../state.js";

/** Thrown in place of changes that would be a guess. */
export class Question extends Error {
  /** @param {string} words @param {Answer[]} answers */
  constructor(words, answers) {
    super(words);
    this.answers = answers;
  }
}

/** Makes a field's changes, or else keeps the reason to show beside it.
 * @param {Key} key @param {string} label @param {() => Change[]} changes */
export function attempt(key, label, changes) {
  try {
    change(changes());
    update({ refusal: null });
  } catch (error) {
    const words = error instanceof Error ? error.message : String(error);
    update({ refusal: { key, label, words, answers: error instanceof Question ? error.answers : [] } });
    // If the focus has left the field, a click elsewhere is under way, and the panel must keep still for it.
    const field = document.activeElement?.closest(".field");
    queueMicrotask(() => field?.scrollIntoView({ block: "nearest" }));
  }
}

/** @param {boolean} isBesideItsField */
export function refusal(isBesideItsField) {
  if (!state.refusal) return null;
  const { key, label, words, answers } = state.refusal;
  /** @param {() => void} act */
  const settle = (act) => () => {
    act();
    document.getElementById(`field-${idOf(key)}`)?.focus();
  };
  return h(
    "div.message.warning.refusal",
    { role: "alert" },
    h("p", {}, isBesideItsField ? `Not changed. ${words}` : `“${label}” is not changed. ${words}`),
    answers.map((it) => h("button", { onclick: settle(() => attempt(key, label, it.changes)) }, it.label)),
    h("button.plain", { onclick: settle(() => update({ refusal: null })) }, answers.length ? "Cancel" : "OK"),
  );
}
