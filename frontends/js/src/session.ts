// The pipe's requests, as methods.

import type {
  Bounds,
  Decided,
  Evidence,
  Form,
  Generalised,
  Ranking,
  Shared,
  Simplified,
  Unknown,
  Verdict,
  Written,
} from "./answer.js";
import { BackedEngine } from "./backup.js";
import { InputError, unknownFrom } from "./errors.js";
import { checkOptions, pathAt, type Refusal, toJson } from "./json.js";
import type { CheckOptions, Formed, Source, Timed } from "./options.js";
import { Origins, storable } from "./origins.js";
import type { Declarations, Entry, Predicate, Problem, SchemeData, Term } from "./problem.js";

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
  /** How many origins there were at each snapshot. */
  readonly #snapshots: number[] = [];

  /** Starts on a problem, which may lack `constraints`. Its back end is the problem's, or else `finite`. */
  constructor(problem: Partial<Problem<Origin>> = {}) {
    this.#ask("open", { problem: this.#origins.packUnder("constraints", problem) });
  }

  /**
   * Adds names and instances, which `pop` does not take back. The answer is `stale` if earlier
   * schemes may have relied on a meet that a new class changes.
   */
  declare(declarations: Declarations): { stale?: boolean } {
    return this.#ask("declare", {}, declarations);
  }

  /** Adds constraints, choices and wishes: all of them, or none. */
  add(constraints: Entry<Origin> | readonly Entry<Origin>[]): { indices: number[] } {
    const entries = Array.isArray(constraints) ? constraints : [constraints];
    return this.#ask("add", { constraints: this.#origins.packEntries(entries) });
  }

  /** Removes constraints, wherever they stand. Other indices stay, and `pop` brings these back. */
  retract(indices: readonly number[]): void {
    this.#ask("retract", { indices });
  }

  /** Makes a universal variable, inside all so far. Its bound and its givens may mention it. */
  forall(variable: string, options: { bound?: Term; given?: readonly Predicate[] } = {}): void {
    this.#ask("forall", { variable }, options);
  }

  /** Decides the constraints so far. The answer has no values: ask for each with {@link value}. */
  check(options: CheckOptions = {}): Verdict<Origin> {
    return this.#decide("check", {}, options);
  }

  /** A term under the solution. It needs a check of the present constraints that was sat or kept going. */
  value<F extends Form = "string">(
    term: Term,
    options: Timed & Formed<F> = {},
  ): { value: Written<F> } & Shared<F> {
    return this.#ask("value", { term }, options);
  }

  /** Why the predicates of these constraints hold. It needs a check, as {@link value} does. */
  evidence<F extends Form = "string">(
    indices: readonly number[],
    options: Timed & Formed<F> = {},
  ): Evidence<F> {
    return this.#ask("evidence", { indices }, options);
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

  /** With `sets`: whether the first type is below the second. */
  isBelow(types: readonly [sub: Term, sup: Term], options: Timed = {}): Decided {
    return this.#decide("is_below", { types }, options);
  }

  /** With `sets`: whether the type has no value. */
  isEmpty(types: readonly [Term], options: Timed = {}): Decided {
    return this.#decide("is_empty", { types }, options);
  }

  /** With `sets`: whether the types have no value in common. */
  areDisjoint(types: readonly [Term, Term], options: Timed = {}): Decided {
    return this.#decide("are_disjoint", { types }, options);
  }

  /** With `sets`: the union of the types. */
  union<F extends Form = "string">(
    types: readonly Term[],
    options: Timed & Formed<F> = {},
  ): Simplified<F> {
    return this.#decide("union", { types }, options);
  }

  /** With `sets`: the intersection of the types. */
  intersection<F extends Form = "string">(
    types: readonly Term[],
    options: Timed & Formed<F> = {},
  ): Simplified<F> {
    return this.#decide("intersection", { types }, options);
  }

  /** With `sets`: the first type without the second. */
  difference<F extends Form = "string">(
    types: readonly [Term, Term],
    options: Timed & Formed<F> = {},
  ): Simplified<F> {
    return this.#decide("difference", { types }, options);
  }

  /** With `sets`: the type in its simplified form. */
  simplify<F extends Form = "string">(
    types: readonly [Term],
    options: Timed & Formed<F> = {},
  ): Simplified<F> {
    return this.#decide("simplify", { types }, options);
  }

  /** Takes a snapshot. */
  push(): void {
    this.#ask("push");
    this.#snapshots.push(this.#origins.count);
  }

  /** Goes back to the last snapshot. `forget` also frees the variables and schemes made since. */
  pop(options: { forget?: boolean } = {}): void {
    this.#ask("pop", {}, options);
    const count = this.#snapshots.pop();
    if (options.forget && count !== undefined) this.#origins.truncate(count);
  }

  /** Keeps what came after the last snapshot. */
  commit(): void {
    this.#ask("commit");
    this.#snapshots.pop();
  }

  /** Starts a level, for the expression that a `let` binds. */
  enter(): void {
    this.#ask("enter");
  }

  /** Ends the level, and makes a scheme of the term. `shown` has each of `show` in its variables. */
  generalise<F extends Form = "string">(
    term: Term,
    options: Timed & Formed<F> & { show?: readonly Term[] } = {},
  ): Generalised<F> {
    return this.#ask("generalise", { term }, options);
  }

  /** A use of a scheme: its type with new variables, and the constraints that this adds. */
  instantiate<F extends Form = "string">(
    scheme: number,
    options: Formed<F> & Source<Origin> = {},
  ): { term: Written<F>; indices: number[] } {
    return this.#ask(
      "instantiate",
      { scheme, origin: this.#origins.pack(options.origin) },
      options,
    );
  }

  /** A scheme as data. That depends neither on the names of variables nor on the rest of the session. */
  export(scheme: number): { scheme: SchemeData } {
    return this.#ask("export", { scheme }, {}, storable);
  }

  /** Makes a scheme from an export, or declares one. */
  import(scheme: SchemeData<Origin> | string): { scheme: number; text: string } {
    return this.#ask("import", { scheme: this.#origins.packUnder("where", scheme) });
  }

  /** Makes a scheme's variables universal, and gives those and its type. */
  skolemise<F extends Form = "string">(
    scheme: number,
    options: Formed<F> = {},
  ): { variables: Written<F>[]; term: Written<F> } & Shared<F> {
    return this.#ask("skolemise", { scheme }, options);
  }

  /** Adds that `scheme` is at least as general as `declared`. */
  subsume(scheme: number, declared: number, options: Source<Origin> = {}): { indices: number[] } {
    const origin = this.#origins.pack(options.origin);
    return this.#ask("subsume", { scheme, declared, origin }, options);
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

  /** For a request whose answer may be `unknown`. */
  #decide<Reply>(op: string, keys: object, options: object): Reply | Unknown {
    try {
      return this.#ask(op, keys, options);
    } catch (error) {
      return unknownFrom(error);
    }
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
