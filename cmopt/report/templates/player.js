"use strict";
// Draws the scenes that player.py packs. Lengths are in extents of the domain.
const scene = JSON.parse(document.getElementById("scene").textContent);
const [play, stroke, position, strokeB, positionB, mirror, magnify, loadCase] =
  ["play", "stroke", "position", "stroke-b", "position-b", "mirror", "magnify", "case"].map((id) => document.getElementById(id));
const INK = "#1c2430", DESIRED = "#d62864", SUPPORT = "#0d8278", GHOST = "#e8ecf1", WORKPIECE = "#c4a06e";
const MUTED = "#586474", FIXED = "#b4bdc9", ACTUATOR = "#763cc8";
const LOOP_MILLISECONDS = 4000, MARGIN = 34, AXIS_PIXELS = 26;
// A job's motion that is less than the first share of its size is shown magnified, up to the second.
const LEAST_VISIBLE = 0.015, MOST_MAGNIFIED = 0.06;
// Only a job has a mount: its frame, holes, held places, actuators and datum.
const mount = scene.mount;

const unpack = (text, Kind) => new Kind(Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0)).buffer);
const mix = (first, second, share) => first + share * (second - first);
// Rounded as the page's tables are.
const figure = (value) => (Math.abs(value) >= 999.5 ? Math.round(value).toLocaleString("en") : String(Number(value.toPrecision(3)))).replace("-", "−");

const views = scene.views.map((view, number) => ({
  ...view,
  nodes: unpack(view.nodes, Float32Array),
  corners: unpack(view.corners, Uint16Array),
  opacity: unpack(view.opacity, Uint8Array),
  displacement: unpack(view.displacement, Int16Array),
  stress: unpack(view.stress, Uint8Array),
  canvas: document.querySelectorAll(".views canvas")[loadCase ? 0 : number],
  readout: document.querySelectorAll(".views .readout")[loadCase ? 0 : number],
  backdrop: document.createElement("canvas"),
}));
// Load cases share one canvas, and take turns on it.
const shown = () => (loadCase ? [views[loadCase.selectedIndex]] : views);
const rangeOf = (name) => [Math.min(...views.map((view) => view[name]?.[0] ?? 0)), Math.max(...views.map((view) => view[name]?.at(-1) ?? 0))];
const [lowest, highest] = rangeOf("a"), rangeB = rangeOf("b");

// The two neighbours of a in an ascending list, and how far it is from one to the other.
function between(values, a) {
  const next = values.findIndex((value) => value > a);
  if (next === 0) return [0, 0, 0];
  if (next < 0) return [values.length - 1, values.length - 1, 0];
  return [next - 1, next, (a - values[next - 1]) / (values[next] - values[next - 1])];
}

// The frames round a pose, each with its weight. Those of two motions lie on a grid.
function framesAt(grid, a, b) {
  const weighted = ([before, after, share]) => [[before, 1 - share], [after, share]];
  const across = weighted(between(grid.a, a));
  if (!grid.b) return across;
  return across.flatMap(([row, first]) =>
    weighted(between(grid.b, b)).map(([column, second]) => [row * grid.b.length + column, first * second]));
}

function blend(frames, valueIn) {
  let sum = 0;
  for (const [frame, weight] of frames) sum += weight * valueIn(frame);
  return sum;
}

// The model and its mirror images, each as a factor and an offset for both axes.
function images() {
  let found = [[[1, 0], [1, 0]]];
  for (const line of mirror.checked ? scene.mirrors : []) {
    found = found.concat(found.map((image) => image.map((map, axis) => (axis === line.axis ? [-1, 2 * line.position] : map))));
  }
  return found;
}

// The box that holds every view in every frame, so that all are drawn to one scale.
function reach(times) {
  const box = [[Infinity, -Infinity], [Infinity, -Infinity]];
  const take = (axis, value) => {
    if (value < box[axis][0]) box[axis][0] = value;
    if (value > box[axis][1]) box[axis][1] = value;
  };
  for (const view of views) {
    view.displacement.forEach((moved, index) =>
      take(index % 2, view.nodes[index % view.nodes.length] + times * view.step * moved));
    view.points.forEach((point, number) => {
      for (const moved of [...view.desired[number], ...view.natural[number]]) {
        for (const axis of [0, 1]) take(axis, point[axis] + times * moved[axis]);
      }
    });
    for (const { point, line } of mount?.arrows ?? []) {
      for (const moved of view.natural[view.names.indexOf(point)]) {
        for (const place of line) for (const axis of [0, 1]) take(axis, place[axis] + times * moved[axis]);
      }
    }
  }
  const fixed = mount ? [mount.datum, ...mount.still.flat()] : [];
  return box.map((ends, axis) => {
    const all = images().flatMap((image) => ends.map((end) => image[axis][0] * end + image[axis][1]));
    all.push(...fixed.map((place) => place[axis]));
    return [Math.min(...all), Math.max(...all, Math.min(...all) + 1e-3)];
  });
}

// Beside the data sheet's text, the picture leaves room on the first screen for the controls under it.
function tallestFor(canvas) {
  const sheet = canvas.closest("#data-sheet");
  if (!sheet || getComputedStyle(sheet).display !== "grid") return Math.max(300, Math.min(560, 0.7 * innerHeight));
  const under = sheet.querySelector(".options").getBoundingClientRect().bottom - canvas.getBoundingClientRect().bottom;
  return Math.max(300, Math.min(640, innerHeight - sheet.offsetTop - under - MARGIN));
}

function layOut() {
  const [[left, right], [bottom, top]] = reach(Number(magnify.value));
  for (const view of shown()) {
    const width = view.canvas.clientWidth, tallest = tallestFor(view.canvas);
    const side = Math.min(MARGIN, width / 20);
    const scale = Math.min((width - 2 * side) / (right - left), (tallest - 2 * MARGIN) / (top - bottom));
    const height = Math.round(scale * (top - bottom) + 2 * MARGIN);
    view.canvas.style.height = height + "px";
    view.size = [width, height];
    view.scale = scale;
    view.placings = images().map(([[xFactor, xOffset], [yFactor, yOffset]]) => (x, y) => [
      width / 2 + scale * (xFactor * x + xOffset - (left + right) / 2),
      height / 2 - scale * (yFactor * y + yOffset - (bottom + top) / 2),
    ]);
    for (const canvas of [view.canvas, view.backdrop]) {
      canvas.width = Math.max(1, width * devicePixelRatio);
      canvas.height = height * devicePixelRatio;
      canvas.getContext("2d").scale(devicePixelRatio, devicePixelRatio);
    }
    const solid = [...view.opacity.keys()].filter((facet) => view.opacity[facet] > 1);
    fill(view.backdrop.getContext("2d"), view, view.nodes, new Map([[GHOST, solid]]));
    if (mount) drawFixedMaterial(view.backdrop.getContext("2d"), view);
  }
  draw();
}

// One path for each colour: a fill for each facet would be too slow.
function fill(pen, view, nodes, facetsByColour) {
  pen.lineWidth = 0.6;
  pen.lineJoin = "bevel";
  for (const place of view.placings) {
    const pixels = Array.from({ length: nodes.length / 2 }, (_, node) => place(nodes[2 * node], nodes[2 * node + 1]));
    for (const [colour, facets] of facetsByColour) {
      pen.beginPath();
      for (const facet of facets) {
        const last = pixels[view.corners[4 * facet + 3]];
        pen.moveTo(last[0], last[1]);
        for (let corner = 0; corner < 4; corner++) {
          const pixel = pixels[view.corners[4 * facet + corner]];
          pen.lineTo(pixel[0], pixel[1]);
        }
      }
      pen.fillStyle = pen.strokeStyle = colour;
      pen.fill();
      pen.stroke(); // closes the seams between colours
    }
  }
}

function facetsByColour(view, frames) {
  const count = view.opacity.length, levels = scene.colours.length;
  const groups = Array.from({ length: levels * scene.opacityLevels }, () => []);
  for (let facet = 0; facet < count; facet++) {
    const stress = blend(frames, (frame) => view.stress[frame * count + facet]) / 255;
    groups[view.opacity[facet] * levels + Math.round(stress * (levels - 1))].push(facet);
  }
  return groups.flatMap((facets, group) => {
    const opacity = (Math.floor(group / levels) + 1) / scene.opacityLevels;
    const colour = scene.colours[group % levels].map((channel) => Math.round(mix(255, channel, opacity)));
    return facets.length ? [["rgb(" + colour.join(" ") + ")", facets]] : [];
  });
}

function outline(pen, pixels, colour, width, inside) {
  pen.beginPath();
  for (const pixel of pixels) pen.lineTo(...pixel);
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
  if (inside) {
    pen.closePath();
    pen.fillStyle = inside;
    pen.fill();
  }
  pen.stroke();
}

function arrow(pen, line, colour, width, isTwoWay = false) {
  const head = 1.5 * width + 5;
  for (const [tip, before] of [line.slice(-2).reverse(), ...(isTwoWay ? [line] : [])]) {
    const angle = Math.atan2(tip[1] - before[1], tip[0] - before[0]);
    const barb = (turn) => [tip[0] - head * Math.cos(angle + turn), tip[1] - head * Math.sin(angle + turn)];
    outline(pen, [tip, barb(0.45), barb(-0.45)], colour, width, colour);
  }
  outline(pen, line, colour, width);
}

function writeAt(pen, words, [x, y], colour) {
  Object.assign(pen, { font: "600 12px system-ui, sans-serif", textAlign: "center", lineWidth: 3, strokeStyle: "#fff", fillStyle: colour });
  const half = pen.measureText(words).width / 2 + 2;
  const at = [Math.min(Math.max(x, half), pen.canvas.width / devicePixelRatio - half), y + 4];
  pen.strokeText(words, ...at);
  pen.fillText(words, ...at);
}

// The mount is given for the whole piece, so it needs no mirror image.
function drawFixedMaterial(pen, view) {
  pen.beginPath();
  for (const ring of mount.still) {
    ring.forEach((corner, number) => pen[number ? "lineTo" : "moveTo"](...view.placings[0](...corner)));
  }
  pen.fillStyle = FIXED;
  pen.fill("evenodd");
}

function drawMount(pen, view) {
  const place = (at) => view.placings[0](...at), [x, y] = place(mount.datum);
  for (const [name, right, up] of [["X", 1, 0], ["Y", 0, 1]]) {
    const along = (pixels) => [x + right * pixels, y - up * pixels];
    arrow(pen, [along(0), along(AXIS_PIXELS)], MUTED, 1);
    writeAt(pen, name, along(AXIS_PIXELS + 8), MUTED);
  }
  for (const line of mount.held) outline(pen, [line[0], ...line].map(place), SUPPORT, line.length > 1 ? 4 : 10);
  if (mount.held.length) {
    const [across, down] = place(mount.held[0][0]);
    writeAt(pen, "held", [across, down + 13], SUPPORT);
  }
  for (const { tag, at, radius } of mount.holes) {
    const [across, down] = place(at), pixels = radius * view.scale;
    pen.beginPath();
    pen.arc(across, down, pixels, 0, 2 * Math.PI);
    Object.assign(pen, { strokeStyle: SUPPORT, lineWidth: 2 });
    pen.stroke();
    // A tag stands in its hole if it fits, or else above it, or beside it in a column of holes.
    const isInAColumn = mount.holes.map((it) => place(it.at)).some(([x, y]) => y !== down && Math.abs(x - across) < 20 && Math.abs(y - down) < 32);
    const beside = [across + (pixels + 11) * (across < view.size[0] / 2 ? -1 : 1), down];
    writeAt(pen, tag, pixels > 9 ? [across, down] : isInAColumn ? beside : [across, down - pixels - 8], SUPPORT);
  }
}

function drawMarks(pen, view, frames, times) {
  view.taken = []; // the boxes of the arrows, points and names drawn so far, each as its left, top, right and bottom
  let named; // the points of the model itself, whose mirror images get no names
  if (mount) drawMount(pen, view);
  for (const place of view.placings) {
    view.supports.forEach((corners, number) => {
      if (mount || (view.placings.length > 1 && !view.offMirror[number])) return;
      outline(pen, corners.map((corner) => place(...corner)), SUPPORT, 1, view.clamped[number] ? SUPPORT : "#fff");
    });
    for (const { corners, travel } of view.stops) {
      outline(pen, corners.map(([x, y]) => place(x + times * travel[0], y + times * travel[1])), WORKPIECE, 1, WORKPIECE);
    }
    const movedWith = (number, at) =>
      place(...at.map((value, axis) => value + times * blend(frames, (frame) => view.natural[number][frame][axis])));
    const moved = view.points.map((point, number) => movedWith(number, point));
    for (const arm of view.arms) outline(pen, arm.map((number) => moved[number]), "#97a1b0", 3);
    view.points.forEach(([x, y], number) => {
      const pixel = ([across, up]) => place(x + times * across, y + times * up);
      outline(pen, view.rim.map((frame) => pixel(view.desired[number][frame])), DESIRED, 5);
      outline(pen, view.rim.map((frame) => pixel(view.natural[number][frame])), INK, 1.5);
    });
    for (const { point, line, twoWay } of mount?.arrows ?? []) {
      const pixels = line.map((at) => movedWith(view.names.indexOf(point), at));
      arrow(pen, pixels, ACTUATOR, 3.5, twoWay);
      view.taken.push([Math.min, Math.max].flatMap((end) => [0, 1].map((axis) => end(...pixels.map((it) => it[axis])))));
    }
    for (const [x, y] of moved) {
      pen.beginPath();
      pen.arc(x, y, 5, 0, 2 * Math.PI);
      Object.assign(pen, { fillStyle: INK, strokeStyle: "#fff", lineWidth: 1.5 });
      pen.fill();
      pen.stroke();
      view.taken.push([x - 5, y - 5, x + 5, y + 5]);
    }
    named ??= moved;
  }
  named.forEach((pixel, number) => label(pen, view, view.names[number], pixel));
}

function label(pen, view, name, [x, y]) {
  const words = name.length > 24 ? name.slice(0, 23) + "…" : name;
  Object.assign(pen, { font: "600 13px system-ui, sans-serif", textAlign: "center", lineWidth: 4 });
  const half = pen.measureText(words).width / 2 + 2;
  const middle = Math.min(Math.max(x, half), view.size[0] - half);
  const boxes = (y > 0.6 * view.size[1] ? [26, -13, 40, -27] : [-13, 26, -27, 40]).map((down) => [middle - half, y + down - 11, middle + half, y + down + 2]);
  const isFree = (box) => view.taken.every((it) => box[0] > it[2] || box[2] < it[0] || box[1] > it[3] || box[3] < it[1]);
  const box = boxes.find(isFree) ?? boxes[0], at = [middle, box[3] - 2];
  view.taken.push(box);
  pen.strokeText(words, ...at);
  pen.fillText(words, ...at);
}

function describe(path, a, b) {
  if (!path) return "Its motion was not solved.";
  const slack = 1e-6 * (highest - lowest);
  if (a < path.a[0] - slack || a > path.a.at(-1) + slack) return "Not solved here: the nearest state is shown.";
  const frames = framesAt(path, a, b);
  const at = (values) => figure(blend(frames, (frame) => values[frame]));
  const stable = frames.every(([frame]) => path.selectivity?.[frame] !== null);
  const forces = path.forces.map((values, number) => at(values) + "\u00a0" + (path.forceUnits?.[number] ?? scene.units.force));
  return (mount ? (loadCase ? loadCase.value + ", at" : "At") + " this position: " : "") + [
    (path.forceUnits ? "drive " : forces.length > 1 ? "forces " : "force ") + forces.join(" and "),
    path.grip && "grip " + at(path.grip) + "\u00a0" + path.gripUnit,
    path.deviation && at(path.deviation) + "\u00a0" + scene.units.length + " off the path",
    path.selectivity && (stable ? "S\u00a0" + at(path.selectivity) : "snapping through"),
  ].filter(Boolean).join(" · ");
}

function draw() {
  const a = mix(lowest, highest, stroke.value / stroke.max), times = Number(magnify.value);
  position.textContent = "a = " + figure(a);
  const b = strokeB ? mix(...rangeB, strokeB.value / strokeB.max) : 0;
  if (positionB) positionB.textContent = "b = " + figure(b);
  for (const view of shown()) {
    const frames = framesAt(view, a, b), count = view.nodes.length;
    const moved = view.nodes.map((value, index) => value +
      times * view.step * blend(frames, (frame) => view.displacement[frame * count + index]));
    const pen = view.canvas.getContext("2d");
    pen.clearRect(0, 0, ...view.size);
    pen.drawImage(view.backdrop, 0, 0, ...view.size);
    fill(pen, view, moved, facetsByColour(view, frames));
    drawMarks(pen, view, frames, times);
    view.readout.textContent = describe(view.path, a, b) + (times > 1 ? " · motion drawn ×\u00a0" + times : "");
  }
}

let request = null;
function pause() {
  cancelAnimationFrame(request);
  request = null;
  play.textContent = "Play";
}

function start() {
  const phase = Math.acos(1 - (2 * stroke.value) / stroke.max), began = performance.now();
  const advance = (now) => {
    const angle = phase + (2 * Math.PI * (now - began)) / LOOP_MILLISECONDS;
    stroke.value = (stroke.max * (1 - Math.cos(angle))) / 2;
    if (strokeB) strokeB.value = (strokeB.max * (1 - Math.sin(angle))) / 2;
    if (shown().some((view) => view.canvas.getBoundingClientRect().bottom > 0)) draw();
    request = requestAnimationFrame(advance);
  };
  request = requestAnimationFrame(advance);
  play.textContent = "Pause";
}

play.addEventListener("click", () => (request === null ? start() : pause()));
for (const slider of [stroke, strokeB]) slider?.addEventListener("input", () => { pause(); draw(); });
mirror.addEventListener("change", layOut);
magnify.addEventListener("change", layOut);
loadCase?.addEventListener("change", layOut);
addEventListener("resize", layOut);
stroke.value = highest > 0 ? stroke.max : 0;
if (strokeB) strokeB.value = rangeB[1] > 0 ? strokeB.max : 0;
if (mount) {
  const travel = Math.max(...views[0].natural.flat().map((moved) => Math.hypot(...moved)));
  const fitting = [...magnify.options].findLast((option) => option.value * travel <= MOST_MAGNIFIED);
  if (travel < LEAST_VISIBLE) magnify.value = fitting.value;
}
layOut();
// A data sheet moves by itself. In a frame, as in the editor, the page round it decides.
if (mount && self === top && !matchMedia("(prefers-reduced-motion: reduce)").matches) start();
