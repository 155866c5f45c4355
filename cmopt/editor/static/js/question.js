// The dialogue in which the user answers the server's question about dropped files.
/** @import { Question } from "./types" */
import { h } from "./dom.js";
import { take } from "./dropping.js";
import { update } from "./state.js";

/** @param {Question} question */
export function questionDialogue({ title, words, options, files, answers }) {
  const cancel = () => update({ question: null });
  const buttons = options.map((option) =>
    h(
      "button.option",
      { class: option.style, onclick: () => take(files, { ...answers, ...option.answers }) },
      h("b", {}, option.label),
      h("span", {}, option.detail),
    ),
  );
  return h(
    "dialog.question",
    {
      key: title,
      "aria-labelledby": "question",
      oncancel: cancel,
      // The sketch's shortcuts must not act behind it.
      onkeydown: (/** @type {Event} */ event) => event.stopPropagation(),
    },
    h("h2", { id: "question" }, title),
    h("p", {}, words),
    buttons,
    h("button.plain", { onclick: cancel }, "Cancel"),
  );
}

/** A dialogue can only be opened once it is in the page. */
export function openDialogue() {
  const dialogue = document.querySelector("dialog.question:not([open])");
  if (dialogue instanceof HTMLDialogElement) dialogue.showModal();
}
