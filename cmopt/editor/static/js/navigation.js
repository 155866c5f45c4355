// The address holds the file, the view and the run, so that a reload or the Back button finds them again.
import { open, written } from "./editing.js";
import { defaultRunName, isGoing, listRuns } from "./runs/following.js";
import { get } from "./server.js";
import { report, state, unopened, update } from "./state.js";

const VIEWS = /** @type {const} */ (["sketch", "watch", "part", "compare"]);

/** @param {typeof VIEWS[number]} view */
export function addressOf(view, run = state.runName) {
  return `#${new URLSearchParams({ file: state.problem?.file ?? "", view, ...(run ? { run } : {}) })}`;
}

/** @param {string} file */
export const addressOfFile = (file) => `#${new URLSearchParams({ file })}`;

/** @param {string} address */
export function go(address) {
  history.pushState(null, "", address);
  return arrive();
}

/** Shows what the address asks for. On the `first` visit, a run that is under way comes before the gallery. */
export async function arrive(first = false) {
  const address = location.hash;
  const asked = new URLSearchParams(address.slice(1));
  const file = asked.get("file");
  const untaken = await saveTyping();
  try {
    if (!file) return await showGallery(first);
    const named = VIEWS.find((it) => it === asked.get("view"));
    const run = asked.get("run") ?? "";
    const isAnotherFile = file !== state.problem?.file;
    if (isAnotherFile) await open(file);
    // The runs come first, or a verdict would show for a moment that the file has outdated.
    if (isAnotherFile || named !== "sketch") await listRuns(run).catch(report);
    if (location.hash !== address) return;
    const view = named ?? (state.runs.some(isGoing) ? "watch" : "sketch");
    update({
      view,
      runName: run || (view === "sketch" ? "" : defaultRunName()),
      candidate: 0,
      isPlaying: false,
    });
  } catch (error) {
    await showGallery(false).catch(report);
    report(error);
  } finally {
    if (untaken) report(untaken);
  }
}

/** The Back button leaves a field that still has the focus. Resolves to why its text was not taken, if it was not. */
async function saveTyping() {
  const { typing, refusal, failure } = state;
  await written();
  if (!typing) return "";
  if (state.refusal && state.refusal !== refusal) return `“${state.refusal.label}” is not changed.`;
  return state.failure && state.failure !== failure
    ? `Your last change is not saved. ${state.failure.words}`
    : "";
}

/** @param {boolean} first @returns {Promise<void>} */
async function showGallery(first) {
  const address = location.hash;
  const folder = await get("files");
  if (location.hash !== address) return;
  if (first && folder.running.length) return go(addressOfFile(folder.running[0]));
  update({ ...unopened(), view: "gallery", folder });
  if (!state.examples.length) update({ examples: await get("gallery") });
}
