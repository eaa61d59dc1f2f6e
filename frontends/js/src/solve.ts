// Whole problems and programs.

import type { Answer, Explanation, Form, Unknown } from "./answer.js";
import { Engine } from "./engine.js";
import { InputError, unknownFrom } from "./errors.js";
import { checkOptions, pathAt, type Refusal, toJson } from "./json.js";
import type { InferOptions, SolveOptions } from "./options.js";
import { Origins } from "./origins.js";
import type { Problem } from "./problem.js";
import type { Inference } from "./program.js";

/** An engine that has grown past this is dropped after its call, which gives the memory back. */
const KEPT_BYTES = 256 << 20;

let idle: Engine | undefined;

/**
 * Solves a problem, given as an object or as the text of a file. The answer is the object that
 * `solve --json` prints.
 *
 * @throws {InputError} If it is no problem that a back end can take.
 */
export function solve<Origin = unknown, F extends Form = "string">(
  problem: string,
  options: SolveOptions<F> & { explain: true },
): Answer<Origin, F> & Explanation;
export function solve<Origin = unknown, F extends Form = "string">(
  problem: Problem<Origin> | string,
  options?: SolveOptions<F>,
): Answer<Origin, F>;
export function solve(problem: Problem | string, options: SolveOptions<Form> = {}): object {
  return run("solve", problem, options, {});
}

/**
 * Types a program. The answer is the object that `solve infer --json` prints.
 *
 * @throws {InputError} If the program cannot be read, or uses what its system lacks.
 */
export function infer(
  program: string,
  options: InferOptions & { explain: true },
): Inference & Explanation;
export function infer(program: string, options?: InferOptions): Inference;
export function infer(program: string, options: InferOptions = {}): object {
  if (typeof program !== "string") throw new InputError("a program must be a string");
  return run("infer", program, options, { bindings: [] });
}

/** `whenStopped` has the keys that an answer needs beside those of `unknown`. */
function run(
  entrance: "solve" | "infer",
  input: unknown,
  options: { explain?: boolean | undefined },
  whenStopped: object,
): object {
  checkOptions(options);
  const origins = new Origins();
  const isText = typeof input === "string";
  if (options.explain && !isText) {
    throw new InputError("`explain` marks places in a text, so it needs the problem as a string");
  }
  const text = isText ? input : toJson(origins.packUnder("constraints", input));
  let answer: Refusal | { status: "answered" } | Unknown;
  let explanation: Explanation = { marks: [], pictures: [] };
  try {
    const [first = "", second = ""] = call(entrance, `${toJson(options)}\n${text}`);
    answer = origins.parse(first) as typeof answer;
    explanation = JSON.parse(second);
  } catch (error) {
    answer = { ...unknownFrom(error), ...whenStopped };
  }
  if (answer.status === "error") {
    const place = isText ? { mark: explanation.marks[0] } : { path: pathAt(text, answer.column) };
    throw new InputError(answer.message, { ...answer, ...place });
  }
  return options.explain ? { ...answer, ...explanation } : answer;
}

function call(entrance: "solve" | "infer", input: string): string[] {
  const engine = idle ?? new Engine();
  idle = undefined;
  const answers = engine.call(entrance, input);
  if (engine.bytes <= KEPT_BYTES) idle = engine;
  return answers;
}
