// From the caller's objects to JSON, and from a place in that JSON back to the object.

import { isStackOverflow } from "./engine.js";
import { InputError, type Path } from "./errors.js";

/** The answer to bad input. */
export interface Refusal {
  status: "error";
  message: string;
  line?: number;
  column?: number;
}

export function toJson(value: unknown): string {
  try {
    return JSON.stringify(value) ?? "null";
  } catch (error) {
    if (isStackOverflow(error)) {
      throw new InputError("the nesting is deeper than JavaScript can write as JSON");
    }
    if (error instanceof TypeError || error instanceof RangeError) {
      throw new InputError(`the input cannot be written as JSON: ${error.message}`);
    }
    throw error;
  }
}

/** JSON would turn `NaN` into `null`, which stands for an option that is not given. */
export function checkOptions(options: object): void {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new InputError("the options must be an object");
  }
  for (const [name, value] of Object.entries(options)) {
    if (Number.isNaN(value) || value === -Infinity) {
      throw new InputError(`the option ${name} cannot be ${value}`);
    }
  }
}

/** The way to the value that has the character at `column` of one line of JSON. */
export function pathAt(json: string, column: number | undefined): Path | undefined {
  if (column === undefined) return undefined;
  const path: (string | number)[] = [];
  let left = column;
  let string: string | undefined;
  let isKey = false;
  let isEscaped = false;
  for (const character of json) {
    // A place in a key belongs to that key, so the key is read to its end.
    if (--left <= 0 && !isKey) break;
    if (string !== undefined) {
      if (isKey) string += character;
      if (character === '"' && !isEscaped) {
        if (isKey) path[path.length - 1] = JSON.parse(string);
        [string, isKey] = [undefined, false];
      }
      isEscaped = character === "\\" && !isEscaped;
    } else if (character === '"') {
      string = character;
    } else if (character === "{" || character === "[") {
      isKey = character === "{";
      path.push(isKey ? "" : 0);
    } else if (character === "}" || character === "]") {
      isKey = false;
      path.pop();
    } else if (character === ",") {
      const last = path.pop();
      isKey = typeof last === "string";
      path.push(typeof last === "number" ? last + 1 : "");
    }
  }
  return path;
}
