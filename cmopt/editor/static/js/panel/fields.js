// One control for one key. It only reads what is typed: whether that is allowed is for the server to say.
/** @import { Child, Data, Field, Key, Props } from "../types" */
import { applies } from "../applicable.js";
import { controlOf, h } from "../dom.js";
import { change } from "../editing.js";
import { dotted, idOf, remove, set, valueAt } from "../keys.js";
import { figure, numberOrText } from "../numbers.js";
import { report, state } from "../state.js";
import { levelAt, problemsAt, shown } from "./messages.js";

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

/** @param {Data} value @returns {string} */
function asText(value) {
  if (Array.isArray(value)) return value.map(asText).join(", ");
  return value instanceof Object ? JSON.stringify(value) : `${value ?? ""}`;
}

/** @param {Field["kind"]} kind @param {string} typed */
function asValue(kind, typed) {
  const text = typed.trim();
  const parts = text.split(kind === "names" ? "," : /\s*[,;]\s*|\s+/).filter(Boolean);
  if (!text) return undefined;
  if (kind === "number") return numberOrText(text);
  if (kind === "names") return parts.map((part) => part.trim());
  if (kind === "numbers" || (kind === "value" && /[,;]\s/.test(text))) return parts.map(numberOrText);
  return kind === "value" ? numberOrText(text) : text;
}

/** @param {string} unit */
function unitName(unit) {
  const { length, force, stress } = state.problem?.sketch.units ?? {};
  const moment = `${force}·${length}`;
  const own = { length, force, stress, moment, stiffness: `${force}/${length}` };
  return { ...own, "torsional stiffness": `${moment}/°` }[unit] ?? unit;
}

/** @param {Key} key @param {Field} words @param {Writer} [writer] */
export function field(key, words, writer = (value) => [value === undefined ? remove(key) : set(key, value)]) {
  const id = `field-${idOf(key)}`;
  const messages = problemsAt(key);
  const write = (/** @type {Data} */ value) => {
    try {
      change(writer(value));
    } catch (error) {
      report(error);
    }
  };
  const value = valueAt(state.data, key);
  const hint =
    Object.entries(words.hints).find(([choice]) => choice === (value ?? words.default))?.[1] ?? words.hint;
  const common = { id, "aria-invalid": levelAt(key) === "error", "aria-describedby": `${id}-about` };
  return h(
    "div.field",
    { key: id, class: `${words.kind} ${levelAt(key)}` },
    h("label", { for: words.kind === "several" ? null : id }, words.label),
    h("div.control", {}, control(value, words, common, write), h("span.unit", {}, unitName(words.unit))),
    h("div.about", { id: `${id}-about` }, hint && h("p.muted", {}, hint), shown(messages, key)),
  );
}

/** @param {Data} value @param {Field} words @param {Props} common @param {(value: Data) => void} write @returns {Child} */
function control(value, words, common, write) {
  const empty = words.empty || asText(words.default);
  const typing = { ...common, autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
  /** @param {(control: HTMLInputElement) => void} use */
  const onchange = (use) => (/** @type {Event} */ event) => use(controlOf(event));
  if (words.kind === "switch") {
    const checked = Boolean(value ?? words.default);
    return h("input", {
      ...common,
      type: "checkbox",
      checked,
      onchange: onchange((it) => write(it.checked)),
    });
  }
  if (words.kind === "choice") {
    const chosen = asText(value ?? words.default);
    const choices = [...new Set([...(words.empty || !chosen ? [""] : []), ...words.choices, chosen])];
    return h(
      "select",
      { ...common, value: chosen, onchange: onchange((it) => write(it.value || undefined)) },
      choices.map((choice) =>
        h("option", { key: choice, value: choice }, titleIn(words, choice) || words.empty),
      ),
    );
  }
  if (words.kind === "several") return tickBoxes(words, common, write);
  if (words.kind !== "pair") {
    const read = onchange((it) => write(asValue(words.kind, it.value)));
    return h("input", { ...typing, value: asText(value), placeholder: empty, onchange: read });
  }
  // Half a pair is not written: the other half is about to be typed.
  const readBoth = onchange((it) => {
    const texts = [...(it.parentElement?.querySelectorAll("input") ?? [])].map((input) => input.value.trim());
    if (texts.every(Boolean)) write(texts.map(numberOrText));
    else if (!texts.some(Boolean)) write(undefined);
  });
  return [0, 1].map((half) =>
    h("input", {
      ...typing,
      id: common.id + (half ? "-second" : ""),
      "aria-label": `${words.label}, ${words.parts[half] ?? half + 1}`,
      value: asText(Array.isArray(value) ? value[half] : value),
      placeholder: words.parts[half],
      onchange: readBoth,
    }),
  );
}

/** @param {Field} words @param {string} choice */
const titleIn = ({ titles }, choice) => (Object.hasOwn(titles, choice) ? titles[choice] : choice);

/**
 * A box for each choice. `words.default` lists the ticked ones. One that is no choice gets a box too, so that
 * it can be taken out.
 * @param {Field} words @param {Props} common @param {(value: Data) => void} write
 */
function tickBoxes(words, common, write) {
  /** @type {string[]} */
  const ticked = words.default;
  const boxes = [...new Set([...words.choices, ...ticked])].map((choice, number) => {
    const checked = ticked.includes(choice);
    const toggled = checked ? ticked.filter((it) => it !== choice) : [...ticked, choice];
    const onchange = () => write(toggled.length ? toggled : undefined);
    const box = h("input", { ...common, id: number ? null : common.id, type: "checkbox", checked, onchange });
    return h("label", { key: choice }, box, titleIn(words, choice));
  });
  return h("div.boxes", { role: "group", "aria-label": words.label }, boxes);
}

/** The schema's fields for the keys of a section. @param {Key} section */
const fieldsIn = (section) => state.fields[dotted(section)] ?? [];

/** The schema's field for a key. @param {Key} key */
export const wordsOf = (key) => fieldsIn(key.slice(0, -1)).find((it) => it.name === key.at(-1));

/** @param {Key} key */
const isGiven = (key) => valueAt(state.data, key) !== undefined;

/** A key that does not apply still shows while the file gives it, so that it can be taken out. @param {Key} key */
export const isOffered = (key) => applies(state.data, key) || isGiven(key) || problemsAt(key).length > 0;

/** Nothing if the schema has no such key, or it is not offered.
 * @param {Key} key @param {Partial<Field>} [otherwise] @param {Writer} [writer] */
export function schemaField(key, otherwise = {}, writer = undefined) {
  const words = wordsOf(key);
  if (!words || !isOffered(key)) return undefined;
  const filled = state.check?.filled[key.join(".")];
  const source = words.empty === "preset" ? words.empty : "auto";
  const empty = filled === undefined ? words.empty : `${figure(filled)} (${source})`;
  return field(key, { ...words, empty, ...otherwise }, writer);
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

/** The choice of a mesh's group, in place of coordinates. @param {Key} entry */
export function groupField(entry) {
  const key = [...entry, "group"];
  const choices = Object.keys(state.problem?.sketch.groups ?? {});
  return (choices.length > 0 || isGiven(key)) && schemaField(key, { kind: "choice", choices });
}
