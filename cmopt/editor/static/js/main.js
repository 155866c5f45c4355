// Starts the page.
import { patch } from "./dom.js";
import { acceptDrops } from "./dropping.js";
import { reread, saveText, typedText, written } from "./editing.js";
import { addressOf, arrive, go } from "./navigation.js";
import { openDialogue } from "./question.js";
import { followRuns } from "./runs/following.js";
import { wouldLoseWork } from "./saving.js";
import { get } from "./server.js";
import { shell } from "./shell.js";
import { measureCanvas } from "./sketch/canvas.js";
import { onShortcut } from "./sketch/shortcuts.js";
import { drawWith, report, state, update } from "./state.js";

const REREAD_MILLISECONDS = 3000;
const root = /** @type {HTMLElement} */ (document.getElementById("app"));

drawWith(() => {
  try {
    patch(root, shell());
  } catch (error) {
    // Whatever a file holds, its text must stay within reach.
    if (state.data) update({ data: null, tab: "text" });
    throw error;
  }
  measureCanvas();
  openDialogue();
  document.title = state.problem ? `${state.problem.file} · cmopt` : "cmopt";
});
acceptDrops();
followRuns((run) => {
  if (state.view === "watch" && run.state === "finished") go(addressOf("part", run.name));
});
addEventListener("popstate", () => arrive());
addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "s" || !typedText()) return;
  event.preventDefault();
  saveText();
});
addEventListener("keydown", onShortcut);
addEventListener("focus", reread);
addEventListener("beforeunload", (event) => {
  written();
  if (wouldLoseWork()) event.preventDefault();
});
setInterval(() => document.hidden || state.draft || reread(), REREAD_MILLISECONDS);

try {
  update({ fields: await get("form") });
  await arrive(true);
} catch (error) {
  report(error);
}
