import type { Mark } from "./answer.js";

/** The keys and indices that lead to a part of an object, such as `["constraints", 1]`. */
export type Path = readonly (string | number)[];

interface Place {
  line?: number | undefined;
  column?: number | undefined;
  path?: Path | undefined;
  mark?: Mark | undefined;
}

/** Bad input, with the command's message. The call that throws it has changed nothing. */
export class InputError extends Error {
  override readonly name = "InputError";
  /** From 1, in the text that was given, or in the JSON that was made of an object. */
  readonly line: number | undefined;
  /** From 1, in characters. */
  readonly column: number | undefined;
  /** For an object: the way to the part that is wrong. */
  readonly path: Path | undefined;
  /** For text: the part that is wrong. */
  readonly mark: Mark | undefined;

  constructor(message: string, place: Place = {}) {
    super(message);
    this.line = place.line;
    this.column = place.column;
    this.path = place.path;
    this.mark = place.mark;
  }
}

/** A session ran out of WebAssembly's stack or memory, and is lost. Other sessions go on. */
export class LimitError extends Error {
  override readonly name = "LimitError";
}
