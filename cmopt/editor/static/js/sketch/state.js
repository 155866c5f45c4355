// The part of the page's state that belongs to the sketch and its panel.
/** @import { Camera, Draft, Key, Place, Refusal, Tool } from "../types" */

export const initialSketchState = () => ({
  tool: /** @type {Tool} */ ("select"),
  selected: /** @type {Key | null} */ (null),
  draft: /** @type {Draft | null} */ (null),
  /** A path that was drawn by hand, until the server has its formula. */
  arc: /** @type {Draft["arc"]} */ (undefined),
  /** Of the polygon that is being drawn. */
  corners: /** @type {Place[]} */ ([]),
  pointer: /** @type {Place | null} */ (null),
  /** Null while the view fits the space. */
  camera: /** @type {Omit<Camera, "size"> | null} */ (null),
  magnification: 1,
  choosesMagnification: false,
  /** Where the preview stands. */
  a: 0,
  b: 0,
  isPlaying: false,
  /** The text in the field that is being typed in. Every other field shows the file's value. */
  typing: /** @type {{id: string, texts: string[]} | null} */ (null),
  refusal: /** @type {Refusal | null} */ (null),
  tab: /** @type {"shapes" | "job" | "text"} */ ("shapes"),
});
