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
  /** What the change that led to it has brought with it. */
  news: string;
}

/** A file's very bytes in Base64, or a text that was typed for it and never saved. */
export type Version = { contents: string } | { text: string };
/** `base` is the file's text when the typing began. */
export type Typed = { text: string; base: string };
export type Failure = { words: string; retry: (() => void) | null };

export type Answers = Record<string, unknown>;
/** The server's question about dropped `files`, which are sent again with the `answers` so far and one more. */
export interface Question {
  title: string;
  words: string;
  options: { label: string; detail: string; style: string; answers: Answers }[];
  files: File[];
  answers: Answers;
}

export type Example = { example: string; data: Data; sketch: Sketch };
export type Folder = { folder: string; files: string[]; running: string[] };

export type Props = Record<string, unknown>;
export type Tree = { tag: string; props: Props; children: Child[] };
export type Child = Tree | string | number | false | null | undefined | Child[];
