// Tells of the values that a choice has ruled out. The file keeps them as comments.
/** @import { Key } from "../types" */
import { h } from "../dom.js";
import { isSame } from "../keys.js";
import { state } from "../state.js";
import { titleIn } from "./controls.js";
import { unitName, wordsOf } from "./fields.js";

/** @param {Key} table A section, or an entry of a list. */
export function setAsideNote(table) {
  const values = (state.check?.setAside ?? []).flatMap(({ key, value, owner }) => {
    const words = isSame(key.slice(0, -1), table) && wordsOf(key);
    if (!words) return [];
    const size = `${titleIn(words, value)} ${unitName(words.unit)}`.trim();
    return [`“${words.label}” (${size}${owner && `, with ${owner}`})`];
  });
  const words = "Not used with this choice, but kept in case you change back";
  return values.length > 0 && h("p.message.aside", { role: "status" }, `${words}: ${values.join(", ")}.`);
}
