// Keys into a problem's contents, such as ["support", 0, "box"], and changes to them.
/** @import { Change, Data, Key } from "./types" */

/** @param {Key} key @param {Data} value @returns {Change} */
export const set = (key, value) => ({ action: "set", key, value });

/** @param {Key} key @returns {Change} */
export const remove = (key) => ({ action: "remove", key });

/** @param {Data} value */
export const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** @param {Data} data @param {Key} key @returns {Data} */
export function valueAt(data, key) {
  return key.reduce(
    (at, step) => (at instanceof Object && Object.hasOwn(at, step) ? at[step] : undefined),
    data,
  );
}

/** @param {Data} data @param {Key} key @returns {Data[]} */
export function listAt(data, key) {
  const value = valueAt(data, key);
  return Array.isArray(value) ? value : [];
}

/** Takes a key out, and with it the table in which it was alone. @param {Data} data @param {Key} key */
export function removeWithTable(data, key) {
  const holder = valueAt(data, key.slice(0, -1));
  return remove(isTable(holder) && Object.keys(holder).join() === key.at(-1) ? key.slice(0, -1) : key);
}

/** The entries of a key that may hold one value or a list of them. @param {Data} data @param {Key} key */
export const namesAt = (data, key) => [valueAt(data, key) ?? []].flat().map(String);

/** A key as the manual names it, such as "point.mass". @param {Key} key */
export const dotted = (key) => key.filter((step) => typeof step === "string").join(".");

/** @param {Key | null} key @param {Key} start */
export const isWithin = (key, start) => key !== null && start.every((step, place) => step === key[place]);

/** @param {Key | null} key @param {Key} other */
export const isSame = (key, other) => key?.length === other.length && isWithin(key, other);

/** For an element's id, in which a user's names must not matter. @param {Key} key */
export const idOf = (key) => key.map((step) => encodeURIComponent(step)).join("-");

/**
 * A copy with the changes made, to show until the server has written them.
 * @param {Data} data @param {Change[]} changes @returns {Data}
 */
export function changed(data, changes) {
  return changes.reduce((before, change) => withChange(before, change.key, change), data);
}

/** @param {Data} holder @param {Key} key @param {Change} change @returns {Data} */
function withChange(holder, [step, ...rest], change) {
  const old = valueAt(holder, [step]);
  if (change.action === "remove" && old === undefined) return holder;
  const value = rest.length ? withChange(old, rest, change) : change.value;
  const action = rest.length ? "set" : change.action;
  if (typeof step === "number") {
    const list = Array.isArray(holder) ? holder : [];
    return list.toSpliced(step, action === "insert" ? 0 : 1, ...(action === "remove" ? [] : [value]));
  }
  const table = { ...(isTable(holder) ? holder : {}), [step]: value };
  if (action === "remove") delete table[step];
  return table;
}
