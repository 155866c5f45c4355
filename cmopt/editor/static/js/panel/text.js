// The File tab: the problem file's own text, with the numbers of its lines.
import { controlOf, h } from "../dom.js";
import { saveText, type, typedText } from "../editing.js";
import { state } from "../state.js";
import { shown } from "./messages.js";

export function textTab() {
  const notes = state.check?.messages.filter((it) => it.level === "note") ?? [];
  const text = typedText()?.text ?? state.problem?.text ?? "";
  return h(
    "div.file-tab",
    {},
    h(
      "div.source",
      {},
      lineNumbers(text),
      h("textarea", {
        id: "text",
        "aria-label": "The problem file's text",
        spellcheck: "false",
        autocapitalize: "off",
        wrap: "off",
        value: text,
        oninput: (/** @type {Event} */ event) => type(controlOf(event).value),
        onblur: saveText,
        onscroll: (/** @type {Event} */ event) =>
          controlOf(event).previousElementSibling?.scrollTo(0, controlOf(event).scrollTop),
      }),
    ),
    h("p.muted", {}, "It is saved when you leave it, or with Ctrl+S."),
    state.check?.understood
      ? h(
          "details.more",
          {},
          h("summary", {}, "How cmopt understands it"),
          h("pre", { tabindex: 0 }, state.check.understood),
        )
      : shown(notes, []),
  );
}

/** That of a line which is not valid TOML is marked. @param {string} text */
function lineNumbers(text) {
  const numbers = text.split("\n").map((_, place) => `${place + 1}\n`);
  const faults = typedText() ? [] : (state.check?.messages ?? []);
  const line = Number(
    faults
      .map((it) => it.text)
      .join("\n")
      .match(/not valid TOML.*?at line (\d+)/i)?.[1] ?? 0,
  );
  return h(
    "div.line-numbers",
    { "aria-hidden": true },
    line > 0 && [numbers.slice(0, line - 1).join(""), h("mark", {}, numbers[line - 1])],
    numbers.slice(line).join(""),
  );
}
