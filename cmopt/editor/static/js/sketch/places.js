// Arithmetic on places in the plane.
/** @import { Data, Place, Shape } from "../types" */

/** @param {(axis: number) => number} coordinate @returns {Place} */
export const byAxis = (coordinate) => [coordinate(0), coordinate(1)];

/** @param {Place} place @param {Place} step */
export const plus = (place, step, times = 1) => byAxis((axis) => place[axis] + times * step[axis]);

/** @param {Place} place @param {Place} other */
export const minus = (place, other) => plus(place, other, -1);

/** @param {Place} place @param {Place} other */
export const distance = (place, other) => Math.hypot(...minus(place, other));

/** @param {Place} place @param {Place} other */
export const midway = (place, other) => byAxis((axis) => (place[axis] + other[axis]) / 2);

/** @param {number} degrees */
export const radians = (degrees) => (degrees * Math.PI) / 180;

/** Anticlockwise about the origin. @param {Place} place @param {number} degrees @returns {Place} */
export function rotated([x, y], degrees) {
  const [cos, sin] = [Math.cos(radians(degrees)), Math.sin(radians(degrees))];
  return [cos * x - sin * y, sin * x + cos * y];
}

/** @param {Data} value @returns {value is Place} */
export const isPlace = (value) => Array.isArray(value) && value.length === 2 && value.every(Number.isFinite);

/** @param {Data} value @returns {value is Place[]} */
export const isPlaces = (value) => Array.isArray(value) && value.length > 1 && value.every(isPlace);

/** @param {Shape} shape */
export const verticesOf = (shape) => [...shape.areas.flat(2), ...shape.lines.flat()];

/** The lower left and the upper right corner. @param {Place[]} places @returns {[Place, Place]} */
export function boundsOf(places) {
  return [
    byAxis((axis) => places.reduce((least, place) => Math.min(least, place[axis]), Infinity)),
    byAxis((axis) => places.reduce((most, place) => Math.max(most, place[axis]), -Infinity)),
  ];
}

/** @param {Place[]} corners Two opposite ones. @returns {Place[]} */
export const boxRing = ([[x0, y0], [x1, y1]]) => [
  [x0, y0],
  [x1, y0],
  [x1, y1],
  [x0, y1],
];

/** Whether a place lies in a shape, or within `reach` of its edges. @param {Shape} shape @param {Place} place @param {number} reach */
export function touches(shape, place, reach) {
  /** @param {Place[]} line @returns {[Place, Place][]} */
  const edgesOf = (line) => line.map((start, step) => [start, line[Math.min(step + 1, line.length - 1)]]);
  const rims = shape.areas.flat().flatMap((ring) => edgesOf([...ring, ring[0]]));
  const [x, y] = place;
  const crossings = rims.filter(
    ([[x0, y0], [x1, y1]]) => y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0),
  );
  const isNear = (/** @type {[Place, Place]} */ [start, end]) => {
    const [along, to] = [minus(end, start), minus(place, start)];
    const share = (along[0] * to[0] + along[1] * to[1]) / (distance(start, end) ** 2 || 1);
    return distance(place, plus(start, along, Math.max(0, Math.min(1, share)))) <= reach;
  };
  return crossings.length % 2 === 1 || [...rims, ...shape.lines.flatMap(edgesOf)].some(isNear);
}
