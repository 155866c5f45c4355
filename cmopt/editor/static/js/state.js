// All that the page knows. Change it with `update`, and the page is drawn again.
/** @import { Check, Data, Example, Field, Folder, Form, Place, Problem } from "./types" */
import { initialRunState } from "./runs/state.js";
import { initialSketchState } from "./sketch/state.js";

/** What belongs to the problem that is open. */
export const unopened = () => ({
  problem: /** @type {Problem | null} */ (null),
  /** The problem's contents, with the changes that are still on their way to the file. */
  data: /** @type {Data} */ (null),
  check: /** @type {Check | null} */ (null),
  unsaved: 0,
  /** The file's earlier and undone bytes. */
  past: /** @type {string[]} */ ([]),
  future: /** @type {string[]} */ ([]),
  /** The command that wrote the file, until it is changed. */
  madeBy: "",
  ...initialSketchState(),
  ...initialRunState(),
});

export const state = {
  ...unopened(),
  view: /** @type {"gallery" | "sketch" | "watch" | "part" | "compare"} */ ("gallery"),
  fields: /** @type {Record<string, Field[]>} */ ({}),
  examples: /** @type {Example[]} */ ([]),
  folder: /** @type {Folder | null} */ (null),
  form: /** @type {Form} */ ("box"),
  snaps: true,
  canvasSize: /** @type {Place} */ ([800, 500]),
  effort: "1",
  notice: "",
  isOffline: false,
  isDropping: false,
};

let draw = () => {};
let isDue = false;

/** @param {() => void} render */
export function drawWith(render) {
  draw = render;
}

/** @param {Partial<typeof state>} [news] */
export function update(news = {}) {
  Object.assign(state, news);
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    draw();
  });
}

/** Tell the user of a failure. @param {unknown} error */
export function report(error) {
  update({ notice: state.isOffline ? "" : error instanceof Error ? error.message : String(error) });
}
