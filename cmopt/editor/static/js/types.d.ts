// What the server sends, and what the page's modules pass to each other.
import type { Paths } from "./sketch/types";

export type * from "./runs/types";
export type * from "./sketch/types";

/** A problem file's contents, which may be wrong in any way. */
// biome-ignore lint/suspicious/noExplicitAny: only the server's schema knows its shape
export type Data = any;
export type Place = [number, number];
export type Key = (string | number)[];
export type Change = { action: "set" | "insert" | "remove"; key: Key; value?: Data };

/** Each area is a list of rings. A line of one place is a point. */
export type Shape = { areas: Place[][][]; lines: Place[][] };
export type Units = { length: string; force: string; stress: string };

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

export type Example = { example: string; data: Data; sketch: Sketch };
export type Folder = { folder: string; files: string[]; running: string[] };

export type Props = Record<string, unknown>;
export type Tree = { tag: string; props: Props; children: Child[] };
export type Child = Tree | string | number | false | null | undefined | Child[];
