// Says that a run's job is not the file as it is now, what differs, and what can be done about it.
/** @import { Run } from "../types" */
import { h } from "../dom.js";
import { addressOf } from "../navigation.js";
import { counted } from "../numbers.js";
import { canGoOn, verifyPartButton } from "./actions.js";
import { isGoing } from "./following.js";
import { isOfEarlierJob, ownStanding } from "./standing.js";

/** A longer list is folded, or it would push the part off the screen. */
const MOST_UNFOLDED = 5;

/** @param {Run} run @param {boolean} isFolded */
export function changeList({ job }, isFolded) {
  const changes = job?.changes ?? [];
  const items = changes.map(([title, was, now]) =>
    h("li", {}, h("span", {}, `${title}: `), h("b", {}, `${was} → ${now}`)),
  );
  const list = h("ul.changes", {}, items);
  if (!isFolded && changes.length <= MOST_UNFOLDED) return list;
  return h("details", {}, h("summary", {}, `${counted(changes.length, "difference")} from the file`), list);
}

/** @param {Run} run @param {boolean} isOwnPart False while a runner-up is shown. */
export function earlierJob(run, isOwnPart = true) {
  if (run.job?.doubt) {
    return h(
      "p.message.warning.earlier-job",
      {},
      `This run cannot be compared with the file. ${run.job.doubt} `,
      h("a", { href: addressOf("sketch") }, "Go to the sketch"),
    );
  }
  if (!isOfEarlierJob(run)) return null;
  const own = ownStanding(run)[0];
  const hasPart = isOwnPart && run.files.includes("part.dxf");
  const sentences = [
    "The file has changed since this run began.",
    hasPart && run.state === "finished" && `For the earlier job, t${own.slice(1)}.`,
    isGoing(run) && "It goes on with the earlier job.",
    canGoOn(run) && "It can only go on with the earlier job. Press Run to design for the present one.",
    hasPart && !run.job?.isJob && "The file has no actuator, and so no job to verify a part against.",
  ];
  const button = isOwnPart && verifyPartButton(run, "Verify this part against the present job");
  return h(
    "section.message.warning.earlier-job",
    {},
    h("div", {}, h("p", {}, sentences.filter(Boolean).join(" ")), changeList(run, false)),
    button,
  );
}
