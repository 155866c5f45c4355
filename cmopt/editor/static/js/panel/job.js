// The material, the process, the drive, gravity and the requirements. Keys that are not named here are folded away.
/** @import { Child, Data } from "../types" */
import { h } from "../dom.js";
import { chooser } from "../dropping.js";
import { icon } from "../icons.js";
import { remove, set, valueAt } from "../keys.js";
import { isJob } from "../sketch/figures.js";
import { state } from "../state.js";
import { driveFields } from "./drive.js";
import { isOffered, isShownIn, more, otherKeys, schemaField } from "./fields.js";
import { gravityField } from "./loading.js";
import { problemsAt, shown } from "./messages.js";

const REQUIRED = ["path_tolerance", "load_tolerance", "safety_factor", "stay_inside"];

/** @param {string} title @param {string} section @param {Child[]} fields */
function card(title, section, ...fields) {
  const unplaced = problemsAt([section]).filter((message) => !isShownIn(fields, message.key));
  return h(
    "section",
    { key: title },
    h("div.heading", {}, h("h2", {}, title)),
    shown(unplaced, [section]),
    fields,
  );
}

export function jobTab() {
  const hasB = valueAt(state.data, ["motion", "range_b"]) !== undefined;
  const strokes = [state.data.motion?.stationary ? "stationary" : "range", ...(hasB ? ["range_b"] : [])];
  const methods = isJob(state.data) ? ["min_thickness"] : ["min_thickness", "stiffness_limit"];
  return [
    card(
      "Material",
      "material",
      schemaField(["material", "preset"], {}, choosePreset),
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
    isOffered(["gravity"]) && card("Gravity", "gravity", gravityField()),
    (isJob(state.data) || state.data.requirements) &&
      card(
        "Requirements",
        "requirements",
        REQUIRED.map((name) => schemaField(["requirements", name])),
        more(otherKeys(["requirements"], REQUIRED)),
      ),
    card(
      "Other settings",
      "optimization",
      more(otherKeys([], ["process", "edge_offset", "gravity"]), "Title and units"),
      isJob(state.data) && more(otherKeys(["mount"], []), "Mount"),
      more(otherKeys(["optimization"], methods), "Optimiser"),
    ),
  ];
}

/** As with `--set`, the file's own figures go, or they would hide the preset's. @param {Data} preset */
function choosePreset(preset) {
  if (!preset) return [remove(["material", "preset"])];
  const figures = otherKeys(["material"], ["preset", "modulus_tolerance"]);
  return [set(["material", "preset"], preset), ...figures.map(remove)];
}
