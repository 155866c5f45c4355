// Between the problem's coordinates and the canvas's pixels.
/** @import { Camera, Data, Place, Shape, Sketch } from "../types" */
import { roundStep } from "../numbers.js";
import { boundsOfSpace, pointsOf } from "./figures.js";
import { boundsOf, midway } from "./places.js";

const GRID_PIXELS = 5;

/** The view of the space, and of the carried points, which may lie outside it.
 * @param {Data} data @param {Sketch} sketch @param {Place} size @param {number} margin A share of the size. @returns {Camera} */
export function fitted(data, sketch, size, margin) {
  const carried = pointsOf(data, sketch).flatMap((it) => (it.carrier ? [it.at] : []));
  const [low, high] = boundsOf([...boundsOfSpace(data, sketch), ...carried]);
  const scales = size.map(
    (pixels, axis) => (Math.max(pixels, 1) * (1 - 2 * margin)) / (high[axis] - low[axis]),
  );
  return { centre: midway(low, high), scale: Math.min(...scales), size };
}

/** @param {Camera} camera @param {Place} place @returns {Place} */
export const toPixel = ({ centre, scale, size }, [x, y]) => [
  size[0] / 2 + scale * (x - centre[0]),
  size[1] / 2 - scale * (y - centre[1]),
];

/** @param {Camera} camera @param {Place} pixel @returns {Place} */
export const toPlace = ({ centre, scale, size }, [x, y]) => [
  centre[0] + (x - size[0] / 2) / scale,
  centre[1] - (y - size[1] / 2) / scale,
];

/** What a drag snaps to at this zoom. @param {Camera} camera */
export const gridStep = (camera) => roundStep(GRID_PIXELS / camera.scale);

/** An SVG path through pixels. @param {Place[]} pixels */
export const through = (pixels) => `M${pixels.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;

/** @param {Camera} camera @param {Place[]} places */
export const lineOf = (camera, places) => through(places.map((place) => toPixel(camera, place)));

/** @param {Camera} camera @param {Place[][]} rings */
export const areaOf = (camera, rings) => rings.map((ring) => `${lineOf(camera, ring)}Z`).join("");

/** A line of no length still shows its round caps. @param {Camera} camera @param {Shape} shape */
export const linesOf = (camera, shape) => shape.lines.map((line) => `${lineOf(camera, line)}h0`).join("");

/** @param {Camera} camera @param {Shape} shape */
export const pathOf = (camera, shape) => areaOf(camera, shape.areas.flat()) + linesOf(camera, shape);
