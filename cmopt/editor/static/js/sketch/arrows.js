// Arrows in pixels: straight, round a point, and out of the plane.
/** @import { Place } from "../types" */
import { h } from "../dom.js";
import { through } from "./camera.js";
import { distance, minus, plus, rotated } from "./places.js";

const ARC_STEPS = 12;
export const END_ON_PIXELS = 7;

/** The head of an arrow that ends at the last pixel. @param {Place[]} pixels @param {number} size */
function head(pixels, size) {
  const tip = pixels[pixels.length - 1];
  const before = pixels.findLast((pixel) => distance(pixel, tip) > size / 2);
  if (!before) return "";
  const [x, y] = plus([0, 0], minus(before, tip), size / distance(before, tip));
  return `${through([plus(tip, [x - y / 2, y + x / 2]), tip, plus(tip, [x + y / 2, y - x / 2])])}Z`;
}

/** @param {Place[]} pixels */
export const arrow = (pixels, headSize = 10) => [
  h("path.track", { d: through(pixels) }),
  h("path.head", { d: head(pixels, headSize) }),
];

/**
 * The pixels of a third of a circle, anticlockwise if `sense` is positive.
 * @param {Place} centre @param {number} radius @param {number} middle Where its middle lies, in degrees from x.
 * @param {number} sense
 */
export function arcRound(centre, radius, middle, sense) {
  return Array.from({ length: ARC_STEPS + 1 }, (_, step) => {
    const angle = middle + Math.sign(sense) * 120 * (step / ARC_STEPS - 0.5);
    return plus(centre, rotated([radius, 0], -angle));
  });
}

/** An arrow along z: a dot if it points out of the screen, and a cross if into it. @param {Place} centre @param {number} sense */
export function endOn([cx, cy], sense) {
  return [
    h("circle.end-on", { cx, cy, r: END_ON_PIXELS }),
    sense > 0
      ? h("circle.head", { cx, cy, r: 1.5 })
      : h("path.end-on", { d: `M${cx - 4.5} ${cy - 4.5}l9 9m0-9l-9 9` }),
  ];
}
