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
}

export type Candidate = {
  shape: Shape;
  origin: string;
  /** Null for a drawing. */
  members: number | null;
  requirements: Requirement[];
  family?: number;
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
  /** The words that follow "The part", as in the terminal and the report. */
  standing: string;
  /** The sentence on the share of made parts that meet the job, if that is known. */
  madeLine: string | null;
  faults: string[];
  warnings: string[];
  requirements: Requirement[];
  figures: [string, string][];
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
  command: string;
  log: string;
  live: Live;
  /** Of a half model: how the forces that are shown relate to the job's keys. */
  wholePartNote: string | null;
  seconds: number | null;
  canResume: boolean;
  canExport: boolean;
  /** Whether an edited drawing can be verified with this run's job and bolts. */
  canVerify: boolean;
  files: string[];
  verdict: Verdict | null;
}
