// A candidate in its space, and a density field as it forms.
/** @import { Backdrop, Camera, Candidate, Live, Place, Run } from "../types" */
import { h } from "../dom.js";
import { fileOf } from "../server.js";
import { areaOf, pathOf, toPixel } from "../sketch/camera.js";
import { boundsOf, midway, minus, verticesOf } from "../sketch/places.js";

const INK = [28, 36, 48];
const EMPTY = [232, 237, 244];
/** There and back. */
const STROKE_SECONDS = 3;

/** Each member, moving through the stroke and back. @param {Camera} camera @param {Place[][][]} motion */
function movingMembers(camera, motion) {
  const positions = [...motion, ...motion.slice(0, -1).reverse()];
  return motion[0].map((_, member) => {
    const outlines = positions.map((members) => areaOf(camera, [members[member]]));
    const timing = { dur: `${STROKE_SECONDS}s`, repeatCount: "indefinite" };
    return h(
      "path.member",
      { key: `moving ${member}`, d: outlines[0] },
      h("animate", { attributeName: "d", values: outlines.join(";"), ...timing }),
    );
  });
}

/** @param {Backdrop} backdrop @param {Candidate | undefined} candidate @param {Place} size */
export function layoutPicture(backdrop, candidate, size) {
  const isLarge = size[0] > 400;
  // A drawing has no members. Like a carried point, it may lie beyond the design space.
  const drawn = candidate?.members === null && candidate.shape;
  const wantsMotion = isLarge && !matchMedia("(prefers-reduced-motion: reduce)").matches;
  const motion = wantsMotion && candidate?.motion?.length ? candidate.motion : null;
  const points = backdrop.points.map((it) => it.at);
  const [low, high] = boundsOf([
    ...verticesOf(backdrop.space),
    ...(drawn ? verticesOf(drawn) : []),
    ...points,
  ]);
  const scales = minus(high, low).map((side, axis) => (size[axis] - (isLarge ? 70 : 16)) / side);
  const camera = { centre: midway(low, high), scale: Math.min(...scales), size };
  const label = drawn
    ? "The drawn part"
    : candidate
      ? `A layout of ${candidate.members} members`
      : "The empty design space";
  return h(
    "svg.drawing.layout",
    { viewBox: `0 0 ${size.join(" ")}`, role: "img", "aria-label": label },
    h("path.room", { d: pathOf(camera, backdrop.space) }),
    h("path.held", { d: pathOf(camera, backdrop.supports) }),
    h("path.member", { d: pathOf(camera, backdrop.solid), opacity: motion ? 0.25 : 1 }),
    h(
      "g.members",
      { key: `${candidate?.family} ${candidate?.members}` },
      motion
        ? movingMembers(camera, motion)
        : candidate?.shape.areas.map((rings) => {
            const d = areaOf(camera, rings);
            // As a style too, so that a browser which can do so moves the member to its new place.
            return h("path.member", { d, style: `d: path("${d}")` });
          }),
    ),
    backdrop.points.map(({ name, at }) => {
      const [cx, cy] = toPixel(camera, at);
      return h(
        "g.spot",
        {},
        h("circle", { cx, cy, r: isLarge ? 6 : 3.5 }),
        isLarge && h("text", { x: cx, y: cy - 13 }, name.slice(0, 28)),
      );
    }),
  );
}

let painted = { shades: "", address: "" };

/** @param {NonNullable<Live["field"]>} field */
export function fieldPicture({ width, shades }) {
  if (painted.shades !== shades) {
    const values = Uint8Array.from(atob(shades), (byte) => byte.charCodeAt(0));
    const pixels = new ImageData(width, values.length / width);
    values.forEach((value, at) => {
      const colour = EMPTY.map((empty, channel) => empty + ((INK[channel] - empty) * value) / 255);
      pixels.data.set([...colour, value ? 255 : 0], 4 * at);
    });
    const canvas = Object.assign(document.createElement("canvas"), { width, height: pixels.height });
    canvas.getContext("2d")?.putImageData(pixels, 0, 0);
    painted = { shades, address: canvas.toDataURL() };
  }
  return h("img.density", { src: painted.address, alt: "The density field as it forms" });
}

/** The best that a run has, however far it came. @param {Run} run @param {Place} size */
export function runPicture(run, size, number = 0) {
  const { backdrop, candidates, field } = run.live;
  if (run.state === "failed" && run.files.includes("drawing_fault.png"))
    return h("img", { src: fileOf(run, "drawing_fault.png"), alt: "The drawing, with its fault marked" });
  if (backdrop) return layoutPicture(backdrop, candidates?.[number], size);
  if (field) return fieldPicture(field);
  return run.files.includes("design.png") && h("img", { src: fileOf(run, "design.png"), alt: "The design" });
}
