// What the server sends, and what the page's modules pass to each other.

/** A problem file's contents, which may be wrong in any way. */
// biome-ignore lint/suspicious/noExplicitAny: only the server's schema knows its shape
export type Data = any;
export type Place = [number, number];
export type Key = (string | number)[];
export type Change = { action: "set" | "insert" | "remove"; key: Key; value?: Data };

/** Each area is a list of rings. A line of one place is a point. */
export type Shape = { areas: Place[][][]; lines: Place[][] };
export type Units = { length: string; force: string; stress: string };

export interface Paths {
  a: number[];
  b: number[];
  isLinear: boolean;
  /** By point, and then x, y and the angle in degrees: a row for each b, with a displacement for each a. */
  points: (number[][] | null)[][];
  tabled: string[];
}

export interface Sketch {
  space: Shape | null;
  groups: Record<string, Shape>;
  paths: Paths;
  units: Units;
}

export interface Problem {
  file: string;
  revision: string;
  contents: string;
  text: string;
  data: Data;
  sketch: Sketch;
  command: string;
}

export type Message = { level: "error" | "warning" | "note"; text: string; brief: string; key: Key };

/** What a job's set-up adds for its actuators. */
export interface Fittings {
  /** The pads and holes that may differ from the file's. */
  pads: { point: string; pad: number | Place; hole: number }[];
  /** The side, 1 or −1, from which an actuator comes, and how far its flat lies from its point. */
  ways: { point: string; axis: number; side: number; depth: number }[];
  /** What those ways keep free of material. */
  access: Shape;
}

export interface Check {
  revision: string;
  messages: Message[];
  mirrors: { axis: number; position: number }[];
  fittings: Fittings | null;
  /** What a run takes for the keys that are left out. */
  filled: Record<string, number>;
  understood: string;
  time: string;
  /** Whether the job has no design space, so that it can verify a drawing but cannot be run. */
  needsDrawing: boolean;
}

export interface Field {
  name: string;
  kind: "choice" | "number" | "text" | "switch" | "pair" | "numbers" | "names" | "value" | "several";
  choices: string[];
  default: Data;
  label: string;
  unit: string;
  empty: string;
  hint: string;
  parts: string[];
  /** What to call each choice, and the hint to show while it is chosen. */
  titles: Record<string, string>;
  hints: Record<string, string>;
}

export type Example = { example: string; data: Data; sketch: Sketch };
export type Folder = { folder: string; files: string[]; running: string[] };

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

export type Form = "box" | "circle" | "polygon";
export type Role = "space" | "hole" | "clamp" | "roller" | "solid" | "void";
export type Tool = "select" | Role | "point" | "load";
/** What can be added to a sketch. A workpiece has no place of its own, and so no tool. */
export type Kind = Exclude<Tool, "select"> | "workpiece";

/** A shape of the sketch. `key` selects it, and `source` is the key that holds its numbers. */
export interface Figure {
  key: Key;
  source: Key;
  role: Role;
  form: Form | "size" | "fixed";
  shape: Shape;
}

export type Point = {
  key: Key;
  number: number;
  name: string;
  at: Place;
  isDriven: boolean;
  isPlaced: boolean;
  /** The name of the point that carries it, if any. */
  carrier: string | undefined;
};
/** What one load case puts on one point. `force` lies in the plane. */
export type Force = { key: Key; point: Point; force: Place; z: number; moment: number };

/** A path as it is drawn by hand: where it ends, and how far its middle lies off the chord. */
export type Arc = { end: Place; bend: Place };

/** What a drag would do if it ended now. */
export interface Draft {
  changes: Change[];
  label?: string;
  select?: Key;
  arc?: Arc & { point: number };
}

export interface Pointer {
  place: Place;
  snaps: boolean;
}

export type Gesture = (pointer: Pointer) => Draft;

export interface Handle {
  id: string;
  label: string;
  at: Place;
  kind: "corner" | "add" | "path" | "bend" | "force";
  drag: Gesture;
  remove?: Change[];
}

export type Camera = { centre: Place; scale: number; size: Place };

/** All that a picture of the problem needs. */
export interface Scene {
  data: Data;
  sketch: Sketch;
  camera: Camera;
  figures: Figure[];
  points: Point[];
  forces: Force[];
  magnification: number;
  /** Pixels for one unit of force. */
  forceScale: number;
  arc: Draft["arc"];
  /** Those of the last check, if that passed. */
  fittings?: Fittings | null;
}

export type Props = Record<string, unknown>;
export type Tree = { tag: string; props: Props; children: Child[] };
export type Child = Tree | string | number | false | null | undefined | Child[];
