// The File tab: the problem file's own text.
import { controlOf, h } from "../dom.js";
import { changeText } from "../editing.js";
import { state } from "../state.js";
import { shown } from "./messages.js";

export function textTab() {
  const notes = state.check?.messages.filter((it) => it.level === "note") ?? [];
  return [
    h("textarea", {
      id: "text",
      "aria-label": "The problem file's text",
      spellcheck: "false",
      wrap: "off",
      value: state.problem?.text,
      onchange: (/** @type {Event} */ event) => changeText(controlOf(event).value),
    }),
    h("p.muted", {}, "It is saved when you leave it, or with Ctrl+S."),
    state.check?.understood
      ? h(
          "details.more",
          {},
          h("summary", {}, "How cmopt understands it"),
          h("pre", { tabindex: 0 }, state.check.understood),
        )
      : shown(notes, []),
  ];
}
