// Says whether the file holds what the page shows, and if it does not, why and what can be done.
/** @import { Child } from "./types" */
import { h } from "./dom.js";
import { dropTyped, hasConflict, keepTyped, typedText } from "./editing.js";
import { state, update } from "./state.js";

const ENDED = "The editor's server has ended, so nothing more can be saved.";
const RESTART = "Start cmopt edit again, and open the address that it prints.";
const OLDER = "Until it is saved, a run uses the file without it.";

/** Whether closing the page would lose anything. */
export const wouldLoseWork = () =>
  Boolean(state.unsaved || state.failure || state.unreadable || Object.keys(state.typed).length);

/** For the header, beside the file's name. */
export function savedMark() {
  if (state.unsaved) return h("span", {}, "saving…");
  if (state.failure || state.unreadable || hasConflict()) return h("span.failed", {}, "not saved");
  return h("span", {}, typedText() || state.typing ? "not saved" : "saved");
}

export function savingBanner() {
  const { failure, isOffline, unreadable } = state;
  const typed = typedText();
  const retry = failure?.retry && h("button", { onclick: failure.retry }, "Try again");
  if (isOffline && typed) {
    return banner(
      `${ENDED} Your text is not saved: download it, or copy it from the File tab. ${RESTART}`,
      download(),
    );
  }
  if (isOffline) {
    const lost = failure ? "Your last change is not saved, and the page shows the file without it. " : "";
    return banner(`${ENDED} ${lost}Any run goes on. ${RESTART}`, retry);
  }
  if (unreadable) return banner(`${unreadable} The page shows it as it last was.`, download());
  if (hasConflict()) {
    return banner(
      `The file was changed elsewhere, so your text in the File tab is not saved. ${OLDER} Whichever you choose, Undo brings back the other.`,
      h("button", { onclick: keepTyped }, "Keep mine"),
      h("button", { onclick: dropTyped }, "Take the file's"),
    );
  }
  if (failure && typed) {
    const discard = h("button", { onclick: dropTyped }, "Take the file's");
    return banner(
      `Your text in the File tab is not saved. ${failure.words} ${OLDER}`,
      retry,
      download(),
      discard,
    );
  }
  if (failure) {
    const words = `Your last change is not saved, and the page shows the file without it. ${failure.words}`;
    return banner(words, retry, h("button", { onclick: () => update({ failure: null }) }, "Dismiss"));
  }
  const elsewhere = Object.keys(state.typed).filter((file) => file !== state.problem?.file);
  return (
    elsewhere.length > 0 &&
    banner(`Your text for ${elsewhere.join(", ")} is not saved. Open the file to find it.`)
  );
}

/** @param {string} words @param {Child[]} actions */
const banner = (words, ...actions) => h("div.banner.saving", { role: "alert" }, h("p", {}, words), actions);

/** The text goes into the link itself, so that it needs no server. */
function download() {
  const text = new TextDecoder().decode(new TextEncoder().encode(typedText()?.text ?? state.problem?.text));
  const href = `data:application/toml;charset=utf-8,${encodeURIComponent(text)}`;
  return h("a.button", { href, download: state.problem?.file.split("/").at(-1) }, "Download the text");
}
