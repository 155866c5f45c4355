// All that the page knows. Change it with `update`, and the page is drawn again.
/** @import { Check, Data, Example, Failure, Field, Folder, Form, Place, Problem, Question, Typed, Version } from "./types" */
import { initialRunState } from "./runs/state.js";
import { initialSketchState } from "./sketch/state.js";

/** What belongs to the problem that is open. */
export const unopened = () => ({
  problem: /** @type {Problem | null} */ (null),
  /** The problem's contents, with the changes that are still on their way to the file. */
  data: /** @type {Data} */ (null),
  check: /** @type {Check | null} */ (null),
  /** How many changes are on their way to the file. */
  unsaved: 0,
  /** Of the last change, if it did not reach the file. */
  failure: /** @type {Failure | null} */ (null),
  /** Why the file cannot be read any more, as when it has been deleted. */
  unreadable: "",
  /** The file's earlier and undone versions. */
  past: /** @type {Version[]} */ ([]),
  future: /** @type {Version[]} */ ([]),
  /** What the last drop or change has brought with it. */
  news: "",
  question: /** @type {Question | null} */ (null),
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
  /** Words on the file that is being made or read, if there is one. */
  busyWith: "",
  /** The File tab's unsaved text, by file. It outlasts a visit to another file. */
  typed: /** @type {Record<string, Typed>} */ ({}),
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

/** @param {unknown} error */
export const wordsOf = (error) => (error instanceof Error ? error.message : String(error));

/** Tell the user of a failure. @param {unknown} error */
export function report(error) {
  update({ notice: state.isOffline ? "" : wordsOf(error) });
}
