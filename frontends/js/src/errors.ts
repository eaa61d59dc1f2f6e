import type { Mark, Unknown } from "./answer.js";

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

/** A session's request ran out of WebAssembly's stack or memory. It has changed nothing. */
export class LimitError extends Error {
  override readonly name = "LimitError";
}

/** The answer to a question that threw a {@link LimitError}. Any other error goes on its way. */
export function unknownFrom(error: unknown): Unknown {
  if (!(error instanceof LimitError)) throw error;
  return { status: "unknown", reason: "memory", message: error.message };
}
