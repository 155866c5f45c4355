// Opens a problem file and changes it. Each change shows at once, and is written and checked in its turn.
/** @import { Change, Check, Problem, Version } from "./types" */
import { changed } from "./keys.js";
import { get, post } from "./server.js";
import { fittingMagnification } from "./sketch/motion.js";
import { report, state, unopened, update, wordsOf } from "./state.js";

const UNDO_STEPS = 300;

let queue = Promise.resolve();
let isChecking = false;
/** When this count rises, the changes that were waiting behind the failed one are dropped. */
let failedWrites = 0;

/** Saves all that is being typed, and resolves once every change so far has been written or has failed. */
export function written() {
  // A field takes its text when it loses the focus.
  if (state.typing && document.activeElement instanceof HTMLElement) document.activeElement.blur();
  saveText();
  return queue;
}

/** @param {string} file */
export async function open(file) {
  const problem = await get("problem", { file });
  update({ ...unopened(), notice: "" });
  show(problem);
}

/** @param {Change[]} changes */
export function change(changes) {
  if (!changes.length || !state.data) return;
  update({ data: changed(state.data, changes) });
  write(
    () => ({ changes }),
    remember,
    () => change(changes),
  );
}

export const undo = () => stepThroughHistory("past", "future");
export const redo = () => stepThroughHistory("future", "past");

/** The text in the File tab that the open file does not hold, if there is any. */
export const typedText = () => (state.problem ? state.typed[state.problem.file] : undefined);

/** Whether the file has changed since the typing began. */
export function hasConflict() {
  const typed = typedText();
  return typed !== undefined && typed.base !== state.problem?.text;
}

/** Keeps the File tab's text until it is saved. @param {string} text */
export function type(text) {
  if (!state.problem) return;
  const isAsSaved = text === state.problem.text && !state.unsaved;
  setTyped(isAsSaved ? undefined : { text, base: typedText()?.base ?? state.problem.text });
}

/** Unless there is a conflict, which the user has to settle first. */
export function saveText() {
  if (!typedText() || hasConflict()) return;
  let text = "";
  write(
    () => {
      const typed = typedText();
      if (!typed || hasConflict()) return null;
      text = typed.text;
      return { text };
    },
    (before, after) => {
      remember(before, after);
      // More may have been typed while this was on its way.
      const now = typedText();
      setTyped(now && now.text !== text ? { text: now.text, base: after.text } : undefined);
    },
    saveText,
  );
}

/** Settles a conflict for the typed text. Undo brings back the file's. */
export function keepTyped() {
  const typed = typedText();
  if (typed && state.problem) setTyped({ text: typed.text, base: state.problem.text });
  saveText();
}

/** Shows the file as it is. Undo brings back the typed text. */
export function dropTyped() {
  const typed = typedText();
  if (typed) update({ past: [...state.past, { text: typed.text }], future: [], failure: null });
  setTyped(undefined);
}

/** Shows what another program has made of the file. That too can be undone. */
export function reread() {
  return inTurn(async (before) => {
    try {
      const problem = await get("problem", { file: before.file });
      if (state.unreadable) update({ unreadable: "" });
      if (problem.revision === before.revision) return;
      remember(before, problem);
      update({ failure: null });
      show(problem);
    } catch (error) {
      if (!state.isOffline) update({ unreadable: wordsOf(error) });
    }
  });
}

/**
 * Lets a request change the file as one undo step.
 * @param {(before: Problem) => Promise<Problem | undefined>} send Gives the problem, if it has changed it.
 */
export function changeBy(send) {
  return inTurn(async (before) => {
    const problem = await send(before);
    if (!problem) return;
    remember(before, problem);
    update({ failure: null, news: problem.news });
    show(problem);
  });
}

/** @param {import("./types").Typed | undefined} typed */
function setTyped(typed) {
  if (!state.problem) return;
  const { [state.problem.file]: _, ...others } = state.typed;
  update({ typed: typed ? { ...others, [state.problem.file]: typed } : others });
}

/** @param {Problem} before @param {Problem} after */
function remember({ revision, contents }, after) {
  if (revision === after.revision) return;
  update({ past: [...state.past.slice(-UNDO_STEPS), { contents }], future: [], madeBy: "" });
}

/** @param {"past" | "future"} from @param {"past" | "future"} to */
function stepThroughHistory(from, to) {
  write(
    () => state[from].at(-1) ?? null,
    ({ contents }) => update({ [from]: state[from].slice(0, -1), [to]: [...state[to], { contents }] }),
    () => stepThroughHistory(from, to),
  );
}

/**
 * If it fails, the fields and the sketch go back to what the file holds, and the File tab keeps its text.
 * @param {() => Version | {changes: Change[]} | null} edit Asked when its turn has come.
 * @param {(before: Problem, after: Problem) => void} onceWritten
 * @param {() => void} retry
 */
function write(edit, onceWritten, retry) {
  update({ unsaved: state.unsaved + 1, notice: "", news: "" });
  inTurn(async (before) => {
    const { file, revision } = before;
    const asked = edit();
    let problem = before;
    try {
      if (asked) {
        problem = await post("problem", { file, revision, ...asked });
        onceWritten(before, problem);
        update({ failure: null, news: problem.news || state.news });
      }
    } catch (error) {
      problem = await get("problem", { file }).catch(() => before);
      remember(before, problem);
      // In another version of the file, the same keys may mean other things.
      const isSame = problem.revision === revision;
      update({ failure: { words: wordsOf(error), retry: isSame ? retry : null } });
      failedWrites++;
    }
    show(problem, 1);
  }, true);
}

/** @param {(before: Problem) => Promise<void>} task */
function inTurn(task, isChange = false) {
  const asked = failedWrites;
  queue = queue
    .then(() => {
      if (state.problem && (!isChange || asked === failedWrites)) return task(state.problem);
      if (state.problem) show(state.problem, 1);
    })
    .catch(report);
  return queue;
}

/** @param {Problem} problem @param {number} [done] How many changes this settles. */
function show(problem, done = 0) {
  update({ problem, unsaved: state.unsaved - done });
  if (typedText()?.text === problem.text) setTyped(undefined);
  if (state.unsaved) return;
  update({ data: problem.data, arc: undefined, tab: problem.data ? state.tab : "text" });
  if (!state.choosesMagnification) {
    update({
      magnification: fittingMagnification(problem.data, problem.sketch, state.check && state.magnification),
    });
  }
  check();
}

/** One at a time. Changes that come while a mesh is being made share the next. */
async function check() {
  if (isChecking) return;
  isChecking = true;
  try {
    for (let asked = null; state.problem && asked !== state.problem; ) {
      asked = state.problem;
      const found = await get("check", { file: asked.file });
      if (asked.file === state.problem?.file && found.revision === state.problem.revision) {
        showCheck(found);
      }
    }
  } catch (error) {
    report(error);
  }
  isChecking = false;
}

/** @param {Check} found */
function showCheck(found) {
  const isNews = JSON.stringify(found.messages) !== JSON.stringify(state.check?.messages);
  update({ check: found });
  // Messages take room from the panel, and must not push out the field that has just caused one.
  if (isNews)
    queueMicrotask(() => document.activeElement?.closest(".field")?.scrollIntoView({ block: "nearest" }));
}
