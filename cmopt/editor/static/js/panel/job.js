// The material, the process, the drive, gravity and the requirements. Keys that are not named here are folded away.
/** @import { Child, Key } from "../types" */
import { h } from "../dom.js";
import { chooser } from "../dropping.js";
import { icon } from "../icons.js";
import { remove, set, valueAt } from "../keys.js";
import { isJob } from "../sketch/figures.js";
import { state } from "../state.js";
import { setAsideNote } from "./aside.js";
import { driveFields, springFields } from "./drive.js";
import { isOffered, isShownIn, more, otherKeys, schemaField, wordsOf } from "./fields.js";
import { gravityField } from "./loading.js";
import { problemsAt, shown } from "./messages.js";

const REQUIRED = ["path_tolerance", "load_tolerance", "safety_factor", "stay_inside"];

/**
 * @typedef {object} Card
 * @property {string} title
 * @property {string} section Its messages stand at the top of the card, unless a field of any card shows them.
 * @property {Child[]} fields
 */

/** @param {string} title @param {string} section @param {Child[]} fields @returns {Card} */
const card = (title, section, ...fields) => ({ title, section, fields });

export function jobTab() {
  const shownCards = cards().flatMap((it) => it || []);
  const allFields = shownCards.map((it) => it.fields);
  return shownCards.map(({ title, section, fields }) => {
    const unplaced = problemsAt([section]).filter((message) => !isShownIn(allFields, message.key));
    return h(
      "section",
      { key: title },
      h("div.heading", {}, h("h2", {}, title)),
      shown(unplaced, [section]),
      fields,
    );
  });
}

/** @returns {(Card | false)[]} */
function cards() {
  const strokes = [state.data.motion?.stationary ? "stationary" : "range", "range_b"];
  const spring = springFields();
  const methods = isJob(state.data) ? ["min_thickness"] : ["min_thickness", "stiffness_limit"];
  return [
    card(
      "Material",
      "material",
      schemaField(["material", "preset"], { about: ownFiguresNote() }),
      setAsideNote(["material"]),
      schemaField(["domain", "thickness"]),
      schemaField(["process"]),
      schemaField(["optimization", "min_thickness"]),
      schemaField(["edge_offset"]),
      more(otherKeys(["material"], ["preset"]), "Figures"),
    ),
    card(
      "Motion",
      "motion",
      strokes.map((name) => schemaField(["motion", name])),
      more(otherKeys(["motion"], strokes), "Table and more"),
      chooser("label.button", icon("upload"), "Follow a table…"),
    ),
    card("Drive", "drive", driveFields()),
    spring.some(Boolean) && card("Spring force", "spring", spring),
    isOffered(["gravity"]) && card("Gravity", "gravity", gravityField()),
    (isJob(state.data) || Boolean(state.data.requirements)) &&
      card(
        "Requirements",
        "requirements",
        REQUIRED.map((name) => schemaField(["requirements", name])),
        more(otherKeys(["requirements"], [...REQUIRED, "force_tolerance"])),
      ),
    card(
      "Other settings",
      "optimization",
      more(otherKeys([], ["process", "edge_offset", "gravity"]), "Title and units"),
      isJob(state.data) && more(otherKeys(["mount"], []), "Mount", mountField),
      more(otherKeys(["optimization"], methods), "Optimiser"),
    ),
  ];
}

/** A figure of the file's own hides the preset's, which the list alone would not show. */
function ownFiguresNote() {
  const figures = otherKeys(["material"], ["preset", "modulus_tolerance"]);
  const own = figures.filter((key) => valueAt(state.data, key) !== undefined);
  const labels = own.map((key) => `“${wordsOf(key)?.label}”`).join(", ");
  const hasPreset = valueAt(state.data, ["material", "preset"]) !== undefined;
  return hasPreset && labels && h("p.muted", {}, `Your own figures take the place of its ${labels}.`);
}

/** The file may say `mount = false` in place of a section. @param {Key} key */
function mountField(key) {
  const { mount } = state.data;
  if (typeof mount !== "boolean") return schemaField(key);
  return (
    key[1] === "enabled" &&
    schemaField(key, { value: mount }, (isDrawn) => [isDrawn ? remove(["mount"]) : set(["mount"], false)])
  );
}
