// The boxes, lists and ticks of a field. Each shows the file's value, except while it is being typed in.
/** @import { Child, Data, Field, Props } from "../types" */
import { controlOf, h } from "../dom.js";
import { state, update } from "../state.js";
import { asText } from "./readings.js";

/**
 * @typedef {object} Wiring
 * @property {Props & {id: string}} common The attributes of every control.
 * @property {(value: Data) => void} write Takes a value that was chosen or ticked.
 * @property {(kind: Field["kind"], texts: string[]) => void} read Takes what was typed.
 */

/** A value that its control could not show truly, such as three numbers for a pair, is shown as text.
 * @param {Data} value @param {Field} words @param {Wiring} wiring @returns {Child} */
export function control(value, words, wiring) {
  const { kind } = words;
  if (kind === "choice") return list(value, words, wiring);
  if (kind === "several") return tickBoxes(value, words, wiring);
  if (kind === "switch" && typeof (value ?? false) === "boolean")
    return tick(value ?? Boolean(words.default), wiring.common, wiring.write);
  if (kind === "pair" && value !== undefined && !(Array.isArray(value) && value.length === 2))
    return boxes([asText(value, kind)], { ...words, kind: "numbers" }, wiring);
  return boxes(
    kind === "pair" ? [0, 1].map((half) => asText(value?.[half], kind)) : [asText(value, kind)],
    words,
    wiring,
  );
}

/** A list or a tick goes back to the file's value at once, and shows the new one when the change is taken.
 * @param {boolean} checked @param {Props} props @param {(checked: boolean) => void} write */
function tick(checked, props, write) {
  const onchange = (/** @type {Event} */ event) => {
    controlOf(event).checked = checked;
    write(!checked);
  };
  return h("input", { ...props, type: "checkbox", checked, onchange });
}

/** @param {Field} words @param {string} choice */
export const titleIn = ({ titles }, choice) => (Object.hasOwn(titles, choice) ? titles[choice] : choice);

/** @param {Data} value @param {Field} words @param {Wiring} wiring */
function list(value, words, { common, write }) {
  const chosen = asText(value ?? words.default);
  const choices = [...new Set([...(words.empty || !chosen ? [""] : []), ...words.choices, chosen])];
  const onchange = (/** @type {Event} */ event) => {
    const choice = controlOf(event).value;
    controlOf(event).value = chosen;
    write(choice || undefined);
  };
  const title = (/** @type {string} */ choice) => {
    if (!choice) return words.empty || "choose…";
    return titleIn(words, choice) + (choice === chosen && value === undefined ? " (default)" : "");
  };
  return h(
    "select",
    { ...common, value: chosen, onchange },
    choices.map((choice) => h("option", { key: choice, value: choice }, title(choice))),
  );
}

/** A box for each choice. A ticked value that is no choice gets a box too, so that it can be taken out.
 * @param {string[]} ticked @param {Field} words @param {Wiring} wiring */
function tickBoxes(ticked, words, { common, write }) {
  const ticks = [...new Set([...words.choices, ...ticked])].map((choice, number) => {
    const box = tick(ticked.includes(choice), { ...common, id: number ? null : common.id }, (checked) => {
      const toggled = checked ? [...ticked, choice] : ticked.filter((it) => it !== choice);
      write(toggled.length ? toggled : undefined);
    });
    return h("label", { key: choice }, box, titleIn(words, choice));
  });
  return h("div.boxes", { role: "group", "aria-label": words.label }, ticks);
}

/** One box to type in, or the two of a pair. @param {string[]} held As the file has them. @param {Field} words @param {Wiring} wiring */
function boxes(held, words, { common, read }) {
  const typed = () => (state.typing?.id === common.id ? state.typing.texts : null);
  /** Half a pair waits for its other half, until the focus leaves both. @param {boolean} isLeaving */
  const finish = (isLeaving) => {
    const texts = typed();
    if (!texts || (!isLeaving && new Set(texts.map((it) => !it.trim())).size > 1)) return;
    update({ typing: null });
    if (texts.some((it, half) => it !== held[half])) read(words.kind, texts);
  };
  const ids = held.map((_, half) => common.id + (half ? "-second" : ""));
  const unset = words.empty || (words.default === null ? "" : `${asText(words.default)} (default)`);
  return (typed() ?? held).map((value, half) =>
    h("input", {
      ...common,
      id: ids[half],
      "aria-label": held.length > 1 ? `${words.label}, ${words.parts[half] ?? half + 1}` : null,
      autocomplete: "off",
      autocapitalize: "off",
      spellcheck: "false",
      value,
      placeholder: held.length > 1 ? words.parts[half] : unset,
      oninput: (/** @type {Event} */ event) =>
        update({ typing: { id: common.id, texts: (typed() ?? held).with(half, controlOf(event).value) } }),
      onchange: () => finish(false),
      onkeydown: (/** @type {KeyboardEvent} */ event) => {
        if (event.key === "Escape") update({ typing: null });
      },
      onblur: (/** @type {FocusEvent} */ { relatedTarget }) =>
        finish(document.hasFocus() && !(relatedTarget instanceof Element && ids.includes(relatedTarget.id))),
    }),
  );
}
