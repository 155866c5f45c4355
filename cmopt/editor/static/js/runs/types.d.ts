// What the server sends about runs and verifications.
import type { Place, Shape } from "../types";

export interface Requirement {
  name: string;
  title: string;
  asked: string;
  found: string;
  /** Empty if there is no limit, or no estimate yet. */
  state: "met" | "missed" | "not run" | "";
  usage: number | null;
  hasLimit: boolean;
  /** Whether a check in the plane only has left it out, so that the verdict's words do not count it. */
  isLeftOut?: boolean;
}

export type Candidate = {
  shape: Shape;
  origin: string;
  /** Null for a drawing. */
  members: number | null;
  requirements: Requirement[];
  family?: number;
  /** Of a runner-up: a checksum, which the run that finishes it has too. */
  layout?: string;
  /** While the search goes on: the outline of every member, at each of a few positions along the stroke. */
  motion?: Place[][][];
};
export type Backdrop = { space: Shape; solid: Shape; supports: Shape; points: { name: string; at: Place }[] };

export interface Live {
  activity?: string;
  share?: number;
  layouts?: number | null;
  basis?: "estimated" | "solved" | "checked";
  backdrop?: Backdrop;
  candidates?: Candidate[];
  field?: { width: number; shades: string };
  figures?: [string, string][];
}

export interface Verdict {
  works: boolean | null;
  /** Whether the part was written at a stop, and so has not had the full check. */
  isInterrupted: boolean;
  /** The words that follow "The part", as in the terminal and the report. */
  standing: string;
  /** Whether a job's part has had no analysis in three dimensions. */
  isInPlaneOnly: boolean;
  /** The sentence on the share of made parts that meet the job, if that is known. */
  madeLine: string | null;
  /** Whether that share is below the one that the job asks for, or else below the usual one. */
  isPassRateLow: boolean;
  faults: string[];
  warnings: string[];
  requirements: Requirement[];
  figures: [string, string][];
}

/** How the problem file differs from a run's copy of it. */
export interface JobChanges {
  /** A title, what the run had, and what the file has now. */
  changes: [string, string, string][];
  /** Why the two cannot be compared, if they cannot. */
  doubt: string;
  /** Whether the file has a drive, so that a part can be verified against it. */
  isJob: boolean;
}

/** Whether figures are a full check's for the present job, one's for another job, or a simpler model's. */
export type Trust = "verdict" | "earlier" | "estimate";

/** One part with all that is shown of it, so that no view mixes two. */
export interface ShownPart {
  run: Run;
  /** Its place among the run's candidates. */
  number: number;
  candidate?: Candidate;
  rows: Requirement[];
  figures: [string, string][];
  trust: Trust;
}

export interface Run {
  name: string;
  state: "running" | "stopping" | "stopped" | "failed" | "finished";
  error: string;
  changed: number;
  /** The name of the drawing's file, if this run verifies one. */
  drawing: string | null;
  /** The run whose job and bolts that drawing is verified with. */
  sourceRun: string | null;
  /** The run that designed the part, if the drawing is such a part. */
  designedIn: string | null;
  /** The checksum of the runner-up that this run finishes, if it finishes one. */
  layout: string | null;
  /** Null until the run has its copy of the job. */
  job: JobChanges | null;
  command: string;
  log: string;
  live: Live;
  /** Of a half model: how the forces that are shown relate to the job's keys. */
  wholePartNote: string;
  seconds: number | null;
  canResume: boolean;
  canExport: boolean;
  /** Whether an edited drawing can be verified with this run's job and bolts. */
  canVerify: boolean;
  files: string[];
  verdict: Verdict | null;
}
