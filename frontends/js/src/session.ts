// The pipe's requests, as methods.

import type { Bounds, Form, Ranking, Shared, Verdict, Written } from "./answer.js";
import { BackedEngine } from "./backup.js";
import { InputError, unknownFrom } from "./errors.js";
import { checkOptions, pathAt, type Refusal, toJson } from "./json.js";
import type { CheckOptions, Formed, Timed } from "./options.js";
import { Origins, storable } from "./origins.js";
import type { Entry, Problem, Term } from "./problem.js";

/**
 * Takes constraints as a checker walks a program.
 *
 * Each method is the pipe's request of that name. It takes the keys that the request needs as
 * arguments and the others as options, and returns the answer without `"status": "ok"`. A bad
 * request throws an {@link InputError}, and changes nothing.
 *
 * An origin is any value, and comes back as itself.
 */
export class Session<Origin = unknown> {
  /** Each session has its own, whose memory goes when the session does. Absent once it is closed. */
  #engine: BackedEngine | undefined = new BackedEngine();
  readonly #origins = new Origins();

  /** Starts on a problem, which may lack `constraints`. Its back end is the problem's, or else `finite`. */
  constructor(problem: Partial<Problem<Origin>> = {}) {
    this.#ask("open", { problem: this.#origins.packProblem(problem) });
  }

  /** Adds constraints, choices and wishes: all of them, or none. */
  add(constraints: Entry<Origin> | readonly Entry<Origin>[]): { indices: number[] } {
    const entries = Array.isArray(constraints) ? constraints : [constraints];
    return this.#ask("add", { constraints: this.#origins.packEntries(entries) });
  }

  /** Makes a universal variable, inside all so far. Its bound may mention it. */
  forall(variable: string, options: { bound?: Term } = {}): void {
    this.#ask("forall", { variable }, options);
  }

  /** Decides the constraints so far. The answer has no values: ask for each with {@link value}. */
  check(options: CheckOptions = {}): Verdict<Origin> {
    try {
      return this.#ask("check", {}, options);
    } catch (error) {
      return unknownFrom(error);
    }
  }

  /** A term under the solution. It needs a check of the present constraints that was sat or kept going. */
  value<F extends Form = "string">(
    term: Term,
    options: Timed & Formed<F> = {},
  ): { value: Written<F> } & Shared<F> {
    return this.#ask("value", { term }, options);
  }

  /** What flows into an unknown, and what it flows into. */
  bounds<F extends Form = "string">(term: Term, options: Timed & Formed<F> = {}): Bounds<F> {
    return this.#ask("bounds", { term }, options);
  }

  /**
   * Ranks the origins of the conflicts, likeliest mistake first. A weight says how unlikely an
   * origin is to be wrong: above 0, and 1 by default. A `Map` will do for `weights`.
   */
  suspects(
    options: Timed & { weights?: Iterable<readonly [Origin, number]> } = {},
  ): Ranking<Origin> {
    const weights = Array.from(options.weights ?? [], ([origin, weight]) => [
      this.#origins.pack(origin),
      weight,
    ]);
    return this.#ask("suspects", { weights }, options);
  }

  /** Takes a snapshot. */
  push(): void {
    this.#ask("push");
  }

  /** Goes back to the last snapshot. */
  pop(): void {
    this.#ask("pop");
  }

  /** Keeps what came after the last snapshot. */
  commit(): void {
    this.#ask("commit");
  }

  /** Starts a level, for the expression that a `let` binds. */
  enter(): void {
    this.#ask("enter");
  }

  /** Ends the level, and makes a scheme of the term. */
  generalise(term: Term, options: Timed = {}): { scheme: number; text: string } {
    return this.#ask("generalise", { term }, options);
  }

  /** A use of a scheme: its type with new variables, and the constraints that this adds. */
  instantiate<F extends Form = "string">(
    scheme: number,
    options: Formed<F> & { origin?: Origin } = {},
  ): { term: Written<F>; indices: number[] } {
    return this.#ask(
      "instantiate",
      { scheme, origin: this.#origins.pack(options.origin) },
      options,
    );
  }

  /** The session as a problem that `solve` replays. An origin that is no JSON becomes a string. */
  dump(): { problem: Problem } {
    return this.#ask("dump", {}, {}, storable);
  }

  /** Lets go of the session's memory. One that is no longer reachable is freed without this. */
  close(): void {
    this.#engine = undefined;
    this.#origins.truncate(0);
  }

  #ask<Reply>(
    op: string,
    keys: object = {},
    options: object = {},
    restore?: (origin: unknown) => unknown,
  ): Reply {
    if (this.#engine === undefined) throw new InputError("the session is closed");
    const line = toJson({ ...pipeKeys(options), ...keys, op });
    const json = this.#engine.request(line, (options as Timed).timeout ?? Infinity);
    const answer = this.#origins.parse(json, restore) as Refusal | { status: "ok" };
    if (answer.status === "error") {
      const path = pathAt(line, answer.column)?.slice(op === "open" ? 1 : 0);
      throw new InputError(answer.message, { ...answer, path });
    }
    const { status, ...rest } = answer;
    return (status === "ok" ? rest : answer) as Reply;
  }
}

/** `keepGoing` is the pipe's `keep_going`. The pipe refuses a key that it does not know. */
function pipeKeys(options: object): object {
  checkOptions(options);
  const renamed = (key: string) => key.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
  return Object.fromEntries(Object.entries(options).map(([key, value]) => [renamed(key), value]));
}
