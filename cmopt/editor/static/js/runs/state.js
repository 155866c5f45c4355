// The part of the page's state that belongs to the runs of the open problem.
/** @import { Run } from "../types" */

export const initialRunState = () => ({
  runs: /** @type {Run[]} */ ([]),
  runName: "",
  /** The candidate that is shown large, while a run is watched. */
  candidate: 0,
});
