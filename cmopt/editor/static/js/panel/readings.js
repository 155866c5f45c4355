// Between a value and the text of its field. Text that can be read in two ways is never guessed at.
/** @import { Data, Field } from "../types" */
import { numberOrText } from "../numbers.js";

/** What divides two numbers beyond doubt: a semicolon, a sign for "by", or a space after any comma. */
const DIVIDER = /\s*(?:;|×|\*|(?<=[\d\s])(?:x|by)(?=[\s\d]))\s*|,?\s+/i;

/** Text where a number belongs is shown in quotes, or "6" would look like the number 6.
 * @param {Data} value @param {Field["kind"]} [kind] @returns {string} */
export function asText(value, kind = "text") {
  if (Array.isArray(value)) return value.map((it) => asText(it, kind)).join(kind === "value" ? " × " : ", ");
  const isNumeric = ["number", "numbers", "pair", "value"].includes(kind);
  const mimicsNumber = isNumeric && typeof value === "string" && typeof numberOrText(value) === "number";
  return value instanceof Object || mimicsNumber ? JSON.stringify(value) : `${value ?? ""}`;
}

/** "1,500" is 1.5 to some and 1500 to others. What is no number stays text, for the check to explain.
 * @param {string} text @returns {Data[]} */
function asNumber(text) {
  if (!/^[-−+]?[1-9]\d{0,2},\d{3}$/.test(text)) return [numberOrText(text)];
  return [".", ""].map((mark) => numberOrText(text.replace(",", mark)));
}

/** A comma between two digits may begin the decimals, or divide two numbers. @param {string} text @returns {Data[][]} */
function asNumbers(text) {
  const parts = text.split(DIVIDER).filter(Boolean);
  const byDecimals = parts.map((part) => numberOrText(part.replace(/^([^,.]+),(\d+)$/, "$1.$2")));
  const byCommas = parts.flatMap((part) => part.split(",").filter(Boolean)).map(numberOrText);
  if (byDecimals.some((it) => typeof it !== "number")) return [byCommas];
  const isDivided = /[;×*x]|by/i.test(text);
  return isDivided || byCommas.length === byDecimals.length ? [byDecimals] : [byDecimals, byCommas];
}

/** The field's own unit may be typed after a number. @param {string} typed @param {string} unit */
function withoutUnit(typed, unit) {
  const text = typed.trim();
  const rest = unit && text.endsWith(unit) ? text.slice(0, -unit.length).trim() : text;
  return /^[-−+\d.,;×*xeE\s]*\d$/.test(rest) ? rest : text;
}

/**
 * Every value that the typed text can mean. An empty field has the one value `undefined`.
 * @param {Field["kind"]} kind @param {string[]} texts Two for a pair, and else one. @param {string} unit
 * @returns {Data[]}
 */
export function readings(kind, texts, unit) {
  const [text, second] = texts.map((it) => withoutUnit(it, unit));
  if (!text && !second) return [undefined];
  if (kind === "pair") return asNumber(text).flatMap((first) => asNumber(second).map((it) => [first, it]));
  if (kind === "number" || kind === "formula") return asNumber(text);
  if (kind === "numbers") return asNumbers(text);
  if (kind === "names") return [text.split(",").flatMap((part) => part.trim() || [])];
  if (kind !== "value") return [text];
  return asNumbers(text).map((list) =>
    list.some((it) => typeof it !== "number") ? text : list.length > 1 ? list : list[0],
  );
}
