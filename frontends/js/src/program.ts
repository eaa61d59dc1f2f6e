// The types of what `infer` answers. `docs/languages.md` says what they mean.

import type { Unknown } from "./answer.js";

/** A type system, and with it a language. */
export type System = "finite" | "positive" | "strictness" | "local" | "ocaml";

/** A message, and its place: from 1, in characters. */
export interface Note {
  message: string;
  line: number;
  column: number;
}

/** A type error. */
export interface Diagnostic extends Note {
  /** The annotation to add, if one might help. */
  help?: string;
  /** The other places that take part. */
  related: Note[];
  /** The places that may be the mistake, the likeliest first. */
  suspects: (Note & { end_line: number; end_column: number })[];
}

/** A subexpression with its least strictness annotation. */
export interface Subexpression {
  depth: number;
  line: number;
  column: number;
  text: string;
  annotated: string;
  arrows: string[];
}

/** A top-level definition and its type. */
export interface Binding {
  name: string;
  type: string;
  where: string[];
  /** From `strictness`: the annotation of each arrow, from left to right. */
  arrows?: string[];
  tree?: Subexpression[];
  shared?: Record<string, string>;
}

/** The answer to a program. It narrows on `status`. */
export type Inference = { bindings: Binding[] } & (
  | { status: "ok"; elaborated?: string }
  | { status: "ill-typed"; errors: Diagnostic[] }
  | (Omit<Unknown, "backend"> & { errors?: Diagnostic[] })
);
