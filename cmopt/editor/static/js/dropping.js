// Files that are dropped on the page or chosen: a design space, a table of the path, or a whole problem.
/** @import { Answers } from "./types" */
import { controlOf, h } from "./dom.js";
import { changeBy, written } from "./editing.js";
import { addressOf, addressOfFile, go } from "./navigation.js";
import { post, sendDrop } from "./server.js";
import { report, state, update } from "./state.js";

let queue = Promise.resolve();

export function acceptDrops() {
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    if (!state.isDropping) update({ isDropping: true });
  });
  addEventListener("dragleave", (event) => event.relatedTarget || update({ isDropping: false }));
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    update({ isDropping: false });
    take([...event.dataTransfer.files]);
  });
}

/** A label that opens the file dialogue. @param {string} selector @param {import("./types").Child[]} children */
export function chooser(selector, ...children) {
  const onchange = (/** @type {Event} */ event) => {
    take([...(controlOf(event).files ?? [])]);
    controlOf(event).value = "";
  };
  return h(selector, {}, children, h("input.unseen", { type: "file", multiple: true, onchange }));
}

/** A new problem file, from an example or else blank. @param {{example?: string}} from */
export function startFrom(from) {
  if (state.busyWith) return; // or a double click would make two
  inTurn("Making the file…", async () => {
    const made = await post("problems", from);
    await go(addressOfFile(made.file));
    update({ madeBy: made.command, selected: from.example ? null : ["domain"] });
  });
}

/** The server takes all of the files or none, and may ask a question first. @param {File[]} files @param {Answers} [answers] */
export function take(files, answers = {}) {
  if (!files.length) return;
  update({ question: null });
  inTurn(`Reading ${files.map((it) => it.name).join(", ")}…`, async () => {
    update({ notice: "", news: "" });
    await written();
    /** @type {Awaited<ReturnType<typeof sendDrop>>} */
    let result = {};
    const send = async (/** @type {import("./types").Problem | null} */ open) => {
      result = await sendDrop(files, answers, open);
      return result.problem;
    };
    await (state.problem ? changeBy(send) : send(null));
    if (result.question) update({ question: { ...result.question, files, answers } });
    if (result.problem) {
      if (state.view !== "sketch") await go(addressOf("sketch"));
      update({ camera: null });
    }
    if (result.file) {
      await go(addressOfFile(result.file));
      update({ news: result.news, selected: state.data?.point ? null : ["domain"] });
    }
  });
}

/** Each task waits for those before it. @param {string} words Shown meanwhile. @param {() => Promise<void>} task */
function inTurn(words, task) {
  update({ busyWith: words });
  const turn = queue.then(task).catch(report);
  queue = turn;
  turn.then(() => queue === turn && update({ busyWith: "" }));
}
