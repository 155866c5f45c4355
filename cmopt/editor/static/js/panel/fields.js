// One field for one key. It only reads what is typed: whether that is allowed is for the server to say.
/** @import { Child, Data, Field, Key } from "../types" */
import { applies } from "../applicable.js";
import { h } from "../dom.js";
import { dotted, idOf, isSame, remove, set, valueAt } from "../keys.js";
import { figure } from "../numbers.js";
import { areShafts } from "../sketch/figures.js";
import { state } from "../state.js";
import { control } from "./controls.js";
import { levelAt, problemsAt, shown } from "./messages.js";
import { attempt, Question, refusal } from "./questions.js";
import { asText, readings } from "./readings.js";

/** @typedef {(value: Data) => import("../types").Change[]} Writer The value is undefined if it was left empty. */

/** A field that the schema has no entry for, such as a corner. @param {Partial<Field>} words @returns {Field} */
export const ownField = (words) => ({
  name: "",
  kind: "number",
  choices: [],
  default: null,
  label: "",
  unit: "",
  empty: "",
  hint: "",
  parts: [],
  titles: {},
  hints: {},
  ...words,
});

/** @param {string} unit */
export function unitName(unit) {
  const { length, force, stress } = state.problem?.sketch.units ?? {};
  const moment = `${force}·${length}`;
  const own = { length, force, stress, moment, stiffness: `${force}/${length}` };
  return { ...own, "torsional stiffness": `${moment}/°` }[unit] ?? unit;
}

/** @param {Key} key @param {Field} words @param {Writer} [writer] */
export function field(key, words, writer = (value) => [value === undefined ? remove(key) : set(key, value)]) {
  const id = `field-${idOf(key)}`;
  const value = "value" in words ? words.value : valueAt(state.data, key);
  const hint =
    Object.entries(words.hints).find(([choice]) => choice === (value ?? words.default))?.[1] ?? words.hint;
  const unit = unitName(words.unit);
  const controls = control(value, words, {
    common: { id, "aria-invalid": levelAt(key) === "error", "aria-describedby": `${id}-about` },
    write: (chosen) => attempt(key, words.label, () => writer(chosen)),
    read: (kind, texts) => attempt(key, words.label, () => changesFor(kind, texts, unit, writer)),
  });
  return h(
    "div.field",
    { key: id, class: `${words.kind} ${levelAt(key)}` },
    h("label", { for: words.kind === "several" ? null : id }, words.label),
    h("div.control", {}, controls, h("span.unit", {}, unit)),
    h(
      "div.about",
      { id: `${id}-about` },
      isSame(state.refusal?.key ?? null, key) && refusal(true),
      words.about,
      hint && h("p.muted", {}, hint),
      shown(problemsAt(key), key),
    ),
  );
}

/** @param {Field["kind"]} kind @param {string[]} texts @param {string} unit @param {Writer} writer */
function changesFor(kind, texts, unit, writer) {
  if (new Set(texts.map((it) => !it.trim())).size > 1) throw new Error("It needs a number in both boxes.");
  const values = readings(kind, texts, unit);
  if (values.length === 1) return writer(values[0]);
  const answers = values.map((value) => ({
    label: `${kind === "value" ? asText(value, kind) : [value].flat().join(" and ")} ${unit}`.trim(),
    changes: () => writer(value),
  }));
  throw new Question(`What does “${texts.join("” and “")}” mean?`, answers);
}

/** The writer of a value that the file cannot do without. @param {Writer} writer @returns {Writer} */
export const required = (writer) => (value) => {
  if (value === undefined) throw new Error("It cannot be left empty.");
  return writer(value);
};

/** The schema's fields for the keys of a section. @param {Key} section */
const fieldsIn = (section) => state.fields[dotted(section)] ?? [];

/** The schema's field for a key. @param {Key} key @returns {Field | undefined} */
export function wordsOf(key) {
  const words = fieldsIn(key.slice(0, -1)).find((it) => it.name === key.at(-1));
  const shafts = areShafts(state.data);
  return words?.ofShaft && shafts.length && !shafts.includes(false) ? { ...words, ...words.ofShaft } : words;
}

/** @param {Key} key */
const isGiven = (key) => valueAt(state.data, key) !== undefined;

/** A key that does not apply still shows while the file gives it, so that it can be taken out. @param {Key} key */
export const isOffered = (key) => applies(state.data, key) || isGiven(key) || problemsAt(key).length > 0;

/** Nothing if the schema has no such key, or it is not offered.
 * @param {Key} key @param {Partial<Field>} [otherwise] @param {Writer} [writer] */
export function schemaField(key, otherwise = {}, writer = undefined) {
  const words = wordsOf(key);
  if (!words || !isOffered(key)) return undefined;
  const empty = whenEmpty(key, otherwise.empty ?? words.empty);
  return field(key, { ...words, ...otherwise, empty }, writer);
}

/** What an empty field means. The figure is known only once the file leaves the key out.
 * @param {Key} key @param {string} words */
function whenEmpty(key, words) {
  if (words === "preset" && !isGiven(["material", "preset"])) return "none";
  const filled = state.check?.filled[key.join(".")];
  return filled === undefined ? words : `${figure(filled)} (${words === "preset" ? words : "auto"})`;
}

/** The keys of a section but those that are `taken`. @param {Key} section @param {string[]} taken @returns {Key[]} */
export const otherKeys = (section, taken) =>
  fieldsIn(section).flatMap((it) => (taken.includes(it.name) ? [] : [[...section, it.name]]));

/**
 * Fields that are folded away, until one of them has a message.
 * @param {Key[]} keys @param {string} [title] @param {(key: Key) => Child} [fieldOf] @param {boolean} [isOpen]
 */
export function more(keys, title = "More", fieldOf = (key) => schemaField(key), isOpen = false) {
  const given = keys.filter(isGiven).length;
  return (
    keys.some(isOffered) &&
    h(
      "details.more",
      { open: isOpen || keys.some(levelAt) },
      h("summary", {}, title, given > 0 && h("span.muted", {}, ` · ${given} set`)),
      keys.map((key) => fieldOf(key)),
    )
  );
}

/** Whether one of these fields shows the messages about a key. @param {Child} child @param {Key} key @returns {boolean} */
export function isShownIn(child, key) {
  if (Array.isArray(child)) return child.some((it) => isShownIn(it, key));
  if (!child || typeof child !== "object") return false;
  return `field-${idOf(key)}-`.startsWith(`${child.props.key}-`) || isShownIn(child.children, key);
}

/** Goes to the field of a key, and returns it if the page has one. @param {Key} key */
export function focusField(key) {
  const found = document.getElementById(`field-${idOf(key)}`);
  found?.scrollIntoView({ block: "center" });
  found?.focus();
  return found;
}

/** The choice of a mesh's group, in place of coordinates. @param {Key} entry */
export function groupField(entry) {
  const key = [...entry, "group"];
  const choices = Object.keys(state.problem?.sketch.groups ?? {});
  return (choices.length > 0 || isGiven(key)) && schemaField(key, { kind: "choice", choices, empty: "none" });
}
