// The part of the page's state that belongs to the runs of the open problem.
/** @import { Run } from "../types" */

export const initialRunState = () => ({
  runs: /** @type {Run[]} */ ([]),
  /** The revision of the problem file with which those runs were compared. */
  comparedRevision: "",
  runName: "",
  /** The candidate that is shown large, while a run is watched. */
  candidate: 0,
  /** Whether a request to start or stop a run awaits its answer. */
  isCommanding: false,
});
