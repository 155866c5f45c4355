// Renames and deletes things, with all that refers to them.
/** @import { Change, Data, Key } from "../types" */
import { listAt, namesAt, remove, set, valueAt } from "../keys.js";
import { LOAD_AXES, MOTION_AXES } from "./figures.js";

/** The keys of a list's entries. @param {Data} data @param {string} list @returns {Key[]} */
const entriesOf = (data, list) => listAt(data, [list]).map((_, number) => [list, number]);

/** Whether a direction, such as "jaw.y", is one of a point's. @param {Data} label @param {string} name */
const isOf = (label, name) => MOTION_AXES.some((axis) => label === `${name}.${axis}`);

/** Each key under which a load case names a point. @param {Data} data @param {Key} loadCase @param {string} name */
function loadsOn(data, loadCase, name) {
  return [name, ...LOAD_AXES.map((axis) => `${name}.${axis}`)]
    .map((label) => [...loadCase, "forces", label])
    .filter((key) => valueAt(data, key) !== undefined);
}

/** The keys `carried_by` that name a point. @param {Data} data @param {string} name */
function carriedBy(data, name) {
  return entriesOf(data, "point")
    .map((point) => [...point, "carried_by"])
    .filter((key) => valueAt(data, key) === name);
}

/** @param {Data} data @param {number} point @param {string} name @returns {Change[]} */
export function renamePoint(data, point, name) {
  const old = `${valueAt(data, ["point", point, "name"])}`;
  const renaming = set(["point", point, "name"], name);
  const names = listAt(data, ["point"]).map((it) => it?.name);
  if (names.includes(name)) throw new Error(`There is a point "${name}" already. Choose another name.`);
  if (names.filter((it) => it === old).length > 1) return [renaming];
  const renamed = (/** @type {Data} */ label) => (isOf(label, old) ? name + label.slice(old.length) : label);
  const directions = [["drive", "by"], ...entriesOf(data, "workpiece").map((it) => [...it, "blocks"])];
  return [
    renaming,
    ...directions.flatMap((key) => {
      const labels = valueAt(data, key);
      return labels ? [set(key, Array.isArray(labels) ? labels.map(renamed) : renamed(labels))] : [];
    }),
    ...carriedBy(data, old).map((key) => set(key, name)),
    ...entriesOf(data, "load_case")
      .flatMap((loadCase) => loadsOn(data, loadCase, old))
      .flatMap((key) => [
        set([...key.slice(0, -1), name + `${key[3]}`.slice(old.length)], valueAt(data, key)),
        remove(key),
      ]),
  ];
}

/**
 * A point takes with it its forces and blocked directions, and the load cases and workpieces that had no
 * others. The points that it carried pass to its own carrier, if it has one.
 * @param {Data} data @param {Key} key @returns {Change[]}
 */
export function removeItem(data, key) {
  if (key[0] !== "point") return key.length > 1 ? [remove(key)] : [];
  const name = `${valueAt(data, [...key, "name"])}`;
  const carrier = valueAt(data, [...key, "carried_by"]);
  const loads = entriesOf(data, "load_case").flatMap((loadCase) => {
    const own = loadsOn(data, loadCase, name);
    const isAll = own.length > 0 && own.length === Object.keys(valueAt(data, loadCase).forces).length;
    return (isAll ? [loadCase] : own).map(remove);
  });
  const workpieces = entriesOf(data, "workpiece").flatMap((workpiece) => {
    const blocks = namesAt(data, [...workpiece, "blocks"]);
    const kept = blocks.filter((label) => !isOf(label, name));
    if (kept.length === blocks.length) return [];
    return [kept.length ? set([...workpiece, "blocks"], kept) : remove(workpiece)];
  });
  // Later entries go first, so that the earlier ones keep their numbers.
  return [
    ...[...loads, ...workpieces].reverse(),
    ...carriedBy(data, name).map((it) => (carrier ? set(it, carrier) : remove(it))),
    remove(key),
  ];
}
