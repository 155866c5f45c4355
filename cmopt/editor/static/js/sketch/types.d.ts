// What the sketch and its panel show: paths, the result of a check, fields, shapes and drags.
import type { Change, Child, Data, Key, Place, Shape, Sketch } from "../types";

export interface Paths {
  a: number[];
  b: number[];
  isLinear: boolean;
  /** By point, and then x, y and the angle in degrees: a row for each b, with a displacement for each a. */
  points: (number[][] | null)[][];
  tabled: string[];
  isForceTabled: boolean;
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
  /** The keys that a choice has ruled out. `owner` is the one choice that a key belongs to, if any. */
  setAside: { key: Key; value: string; owner: string }[];
  understood: string;
  time: string;
  /** Whether the job has no design space, so that it can verify a drawing but cannot be run. */
  needsDrawing: boolean;
}

export interface Field {
  name: string;
  kind:
    | "choice"
    | "number"
    | "formula"
    | "text"
    | "switch"
    | "pair"
    | "numbers"
    | "names"
    | "value"
    | "several";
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
  /** The words that differ while the actuator turns its point. */
  ofShaft?: Partial<Field> | null;
  /** The file's value as the control shows it, where the file may spell it in several ways. */
  value?: Data;
  /** What to show under the control. */
  about?: Child;
}

export type Answer = { label: string; changes: () => Change[] };
/** Why a field has not taken what was typed. If it has `answers`, the words are a question. */
export type Refusal = { key: Key; label: string; words: string; answers: Answer[] };

/** What decides one direction of a point: its own formula or column, nothing, or something else. */
export type Hold = "moves" | "held" | "free" | "unstated" | "actuator" | "support" | "body";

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
