// Line drawings on a grid of 24.
import { h } from "./dom.js";

const PATHS = {
  select: "M6 3v16l4.5-4 3 6.5 2.5-1.2-3-6.3h6z",
  space: "M4 20V5h9v7h7v8z",
  hole: "M3 4h18v16H3zM8 12a4 4 0 1 0 8 0 4 4 0 1 0-8 0",
  clamp: "M3 11h18M7 11l-4 6M12 11l-4 6M17 11l-4 6M21 12l-3 5M12 11V4",
  roller: "M3 10h18M3 18h18M12 10V4M5 14a2 2 0 1 0 4 0 2 2 0 1 0-4 0M15 14a2 2 0 1 0 4 0 2 2 0 1 0-4 0",
  solid: "M5 6h14v12H5zM5 9h14M5 12h14M5 15h14",
  void: "M5 6h14v12H5zM5 6l14 12M19 6 5 18",
  point: "M3 17a3 3 0 1 0 6 0 3 3 0 1 0-6 0M8 14.5C10 10 14 7 20 6M16 3.5 20.5 6 17 10",
  load: "M12 3v14M7 12l5 5 5-5M5 21h14",
  workpiece: "M3 4h18M3 20h18M6 12a6 6 0 1 0 12 0 6 6 0 1 0-12 0",
  box: "M4 6h16v12H4z",
  circle: "M4 12a8 8 0 1 0 16 0 8 8 0 1 0-16 0",
  polygon: "M4 10l7-6 9 5-3 11H7z",
  undo: "M9 5 4 10l5 5M4 10h10a5 5 0 0 1 0 10h-3",
  redo: "m15 5 5 5-5 5M20 10H10a5 5 0 0 0 0 10h3",
  fit: "M4 9V4h5M20 9V4h-5M4 15v5h5M20 15v5h-5",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  play: "M7 4v16l13-8z",
  pause: "M8 5v14M16 5v14",
  stop: "M6 6h12v12H6z",
  met: "m5 12.5 4.5 4.5L19 7",
  missed: "m6 6 12 12M18 6 6 18",
  "not run": "M8.5 8.5a3.5 3.5 0 1 1 5.2 3c-1.1.7-1.7 1.3-1.7 2.5M12 19v.1",
  upload: "M12 16V4M7 9l5-5 5 5M4 16v4h16v-4",
  download: "M12 4v12M7 11l5 5 5-5M4 20h16",
  file: "M6 3h8l4 4v14H6zM14 3v4h4",
};

/** @param {keyof typeof PATHS} name */
export const icon = (name) =>
  h("svg.icon", { viewBox: "0 0 24 24", "aria-hidden": true }, h("path", { d: PATHS[name] }));

/** @param {keyof typeof PATHS} name @param {string} label @param {import("./types").Props} props */
export const iconButton = (name, label, props) =>
  h("button.plain.square", { title: label, "aria-label": label, ...props }, icon(name));
