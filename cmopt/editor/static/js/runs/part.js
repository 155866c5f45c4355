// The Part step: the verdict, the part to move by hand, and its files.
/** @import { Run } from "../types" */
import { h } from "../dom.js";
import { icon } from "../icons.js";
import { addressOf } from "../navigation.js";
import { duration } from "../numbers.js";
import { fileOf } from "../server.js";
import { noRun, otherRun } from "./absent.js";
import { runButtons, verifyButton } from "./actions.js";
import { earlierJob } from "./earlier.js";
import { currentRun, isGoing } from "./following.js";
import { runPicture } from "./pictures.js";
import { figuresOf, wholePartNote } from "./requirements.js";
import { drawingFacts, madeLine, shownPart, standing } from "./standing.js";

const FILES = [
  ["part.stl", "STL", "to print"],
  ["part.3mf", "3MF", "to print"],
  ["part.step", "STEP", "for CAD"],
  ["part.dxf", "DXF", "to cut"],
  ["part.svg", "SVG", "to cut"],
  ["drawing.pdf", "PDF", "for a quote"],
  ["compensated.stl", "STL", "less the edge offset"],
  ["compensated.3mf", "3MF", "less the edge offset"],
  ["compensated.step", "STEP", "less the edge offset"],
  ["compensated.dxf", "DXF", "less the edge offset"],
  ["compensated.svg", "SVG", "less the edge offset"],
  ["report.html", "Report", "to read"],
];

/** In pixels. The player's picture grows with its frame, so the frame needs more than was missing. */
const SPARE_HEIGHT = 24;
const MOST_PLAYER_HEIGHT = 1200;

addEventListener("message", ({ source, data }) => {
  const player = document.querySelector("iframe");
  if (!player || source !== player.contentWindow || !Number.isFinite(data?.height)) return;
  player.style.minHeight = `${Math.min(MOST_PLAYER_HEIGHT, data.height + SPARE_HEIGHT)}px`;
});

export function part() {
  const run = currentRun();
  if (!run) return noRun("part");
  const shown = shownPart(run);
  const [headline, tone] = standing(shown);
  const { verdict } = run;
  if (!verdict || isGoing(run)) {
    return h(
      "p.empty",
      {},
      `${headline}. `,
      h(
        "a",
        { href: addressOf("watch", run.name) },
        isGoing(run) ? "See how far it is" : "See what happened",
      ),
    );
  }
  const hasReport = run.files.includes("report.html");
  const facts = [...drawingFacts(run), `runs/${run.name}`, run.seconds && duration(run.seconds)];
  return h(
    "div.sheet.wide",
    {},
    h(
      "section.progress",
      {},
      h(
        "div",
        {},
        h("h1", { id: "verdict", class: tone }, headline),
        madeLine(shown),
        h("p.muted", {}, facts.filter(Boolean).join(" · ")),
      ),
      hasReport && h("a.button", { href: fileOf(run, "report.html"), target: "_blank" }, "Read the report"),
      run.canVerify && verifyButton("verify-edited", "Verify an edited drawing…", run.name),
      runButtons(run),
    ),
    otherRun(run),
    earlierJob(run),
    [run.error, ...verdict.faults].map((fault) => fault && h("p.message.error", {}, fault)),
    h(
      "div.halves",
      {},
      h(
        "figure.card.leader",
        {},
        hasReport
          ? h("iframe", {
              key: `${run.name} ${run.changed}`,
              id: "player",
              title: "The part in motion",
              sandbox: "allow-scripts",
              src: fileOf(run, "player"),
            })
          : runPicture(run, [760, 440]),
        hasReport && h("figcaption", {}, "Drag a ringed point to move the part."),
      ),
      downloads(run),
      h("section.card", {}, figuresOf(shown), wholePartNote(run), mounted(run)),
    ),
    verdict.warnings.map((warning) => h("p.message.warning", {}, warning)),
  );
}

/** @param {Run} run */
function downloads(run) {
  const links = FILES.filter(([name]) => run.files.includes(name)).map(([name, title, use]) =>
    h(
      "a.download",
      { href: fileOf(run, name), download: "", "data-file": name },
      icon("download"),
      h("b", {}, title),
      h("span", {}, use),
    ),
  );
  return links.length > 0 && h("div.downloads", { role: "group", "aria-label": "Downloads" }, links);
}

/** The player leaves out the frame, which the files hold too. @param {Run} run */
function mounted(run) {
  if (!run.verdict?.requirements.length || !run.files.includes("design.png")) return null;
  const picture = h("img", { src: fileOf(run, "design.png"), alt: "The whole part, as the files hold it" });
  return h("details.mounted", {}, h("summary", {}, "What the files hold, with the mount"), picture);
}
