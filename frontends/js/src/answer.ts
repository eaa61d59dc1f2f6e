// The types of answers. `docs/format.md`, `docs/choices.md` and `docs/pipe.md` say what they mean.

import type { Backend, Predicate, Term } from "./problem.js";

/** How an answer writes its terms. */
export type Form = "string" | "tree";

/** A term in an answer. Among trees, `Top`, `Bot`, bits and `$1` stay strings. */
export type Written<F extends Form = "string"> = F extends "tree" ? Term : string;

export interface Shared<F extends Form = "string"> {
  /** The terms behind `$1`, `$2`..., which stand for large parts that would be repeated. */
  shared?: Record<string, Written<F>>;
}

/** What is taken of the choices and wishes, if the problem has any. */
export interface Selection {
  /** The alternative that each choice takes, by the choice's index. */
  choices?: Record<string, number>;
  /** The wishes that are given up, and with `keepGoing` the constraints that are blamed. */
  dropped?: number[];
  cost?: number;
  /** Whether the cost is proved to be the least. */
  optimal?: boolean;
}

/** Why a predicate holds: by an instance, or by a given. */
export interface Derivation<F extends Form = "string"> {
  goal: F extends "tree" ? Predicate : string;
  /** The index of the instance. */
  instance?: number;
  /** The values of the instance's variables. */
  with?: Record<string, Written<F>>;
  /** The derivations of its conditions that are predicates, and then of its supertraits. */
  needs?: number[];
  /** The index of the given. */
  given?: number;
  /** In a scheme's evidence: the index of the predicate that the scheme keeps. */
  where?: number;
  /** In a scheme's evidence: the index of the session's constraint that it is left to. */
  constraint?: number;
  /** The way from the given to the goal, through what each trait extends. */
  via?: number[];
}

export interface Evidence<F extends Form = "string"> extends Shared<F> {
  /** By the index of each entry that has predicates, their places in `derivations`. */
  evidence: Record<string, number[]>;
  derivations: Derivation<F>[];
  /** The entries for which the solver had to pick among instances. */
  guessed?: number[];
}

/** Bounds for some unknowns, by name. Any values within them are a model. */
export type Solution<F extends Form = "string"> = Record<
  string,
  { lower: Written<F>; upper: Written<F> }
>;

export interface Values<F extends Form = "string"> extends Partial<Evidence<F>> {
  /** The value of each unknown, by a name such as `'a`. */
  model: Record<string, Written<F>>;
  /** The common type of each `joinable` or `meetable`, by the constraint's index. */
  witnesses?: Record<string, Written<F>>;
  /** From `local`: the value of the problem's `result`. */
  result?: Written<F>;
  /** With `all`: every model is within one of these. */
  solutions?: Solution<F>[];
  warnings?: string[];
}

export interface Sat extends Selection {
  status: "sat";
  backend: Backend;
  /** From `local`: whether the result is the smallest. */
  best?: boolean;
}

/** What goes wrong, as data. Its `kind` says which of the details it has. */
export interface Cause<F extends Form = "string">
  extends Partial<Record<TermDetail, Written<F> | null>>,
    Partial<Record<"lower" | "upper" | "bases" | "through", Written<F>[]>>,
    Shared<F> {
  kind: string;
  /** The path into the types, outermost step first. */
  place: [step: string, nameOrPosition: string | number][];
  label?: string;
  tag?: string;
  /** The types or the goals of a fault that belongs to one theory. */
  terms?: (F extends "tree" ? Term | Predicate : string)[];
  /** The index of the choice that fails, and why each of its alternatives does, nearest first. */
  choice?: number;
  rejections?: (Cause<F> & { alternative: number; message: string })[];
}

type TermDetail =
  | "sub"
  | "sup"
  | "left"
  | "right"
  | "record"
  | "variant"
  | "variable"
  | "from"
  | "to"
  | "term"
  | "universal"
  | "unknown"
  | "operation"
  | "operand";

export interface Conflict<Origin = unknown, F extends Form = "string"> {
  reason: "clash" | "occurs" | "scope" | "instance";
  /** The indices of constraints that cannot hold together, ascending. */
  core: number[];
  /** Whether the core is satisfiable without any one member. False only if the budget ended. */
  minimal: boolean;
  /** The origin of each member of the core. */
  origins: (Origin | null)[];
  message: string;
  /** There if it says more than the core does. */
  cause?: Cause<F>;
  /** The core in order, from the value to the use. */
  steps: string[];
}

export interface Unsat<Origin = unknown, F extends Form = "string">
  extends Conflict<Origin, F>,
    Selection {
  status: "unsat";
  backend: Backend;
  /** With `keepGoing`: every conflict, and the constraint that is dropped for each. */
  conflicts?: (Conflict<Origin, F> & { blame: number })[];
  /** With `keepGoing`: false if there may be more conflicts. */
  complete?: boolean;
  best?: boolean;
}

export interface Unknown {
  status: "unknown";
  /** Absent if WebAssembly's own stack or memory ran out. */
  backend?: Backend;
  reason: "timeout" | "memory" | "incomplete";
  message: string;
}

/** The answer of a session's check. It narrows on `status`. */
export type Verdict<Origin = unknown> = Sat | Unsat<Origin> | Unknown;

/**
 * The answer to a problem. It narrows on `status`. With `keepGoing`, an unsat one has the values of
 * all that is not dropped.
 */
export type Answer<Origin = unknown, F extends Form = "string"> =
  (Sat & Values<F>) | (Unsat<Origin, F> & Partial<Values<F>>) | Unknown;

/** The answer to a question about sets, which has only the keys of `Unknown` if the budget ends. */
export type Finding<Keys> =
  (Keys & { status?: never }) | (Unknown & { [Key in keyof Keys]?: never });

export type Decided = Finding<{ holds: boolean }>;

/** A type in its simplified form. */
export type Simplified<F extends Form = "string"> = Finding<{ value: Written<F> } & Shared<F>>;

export interface Generalised<F extends Form = "string"> extends Partial<Evidence<F>> {
  /** Its number in the session. */
  scheme: number;
  text: string;
  /** With `show`: each of those terms, in the scheme's own variables. */
  shown?: Written<F>[];
  /** The constraints whose predicates wait on a variable that the scheme's type does not determine. */
  ambiguous?: number[];
}

export interface Bound<F extends Form = "string"> {
  type: Written<F>;
  /** The index of a constraint that mentions the type. */
  constraint: number;
}

export interface Bounds<F extends Form = "string"> {
  lower: Bound<F>[];
  upper: Bound<F>[];
  /** There if the budget ended first. */
  complete?: false;
}

export interface Suspect<Origin = unknown> {
  origin: Origin;
  cost: number;
  /** The indices of the constraints that have this origin. */
  constraints: number[];
  /** The places in the ranking's `cores` of the conflicts that it is in. */
  cores: number[];
  /** The origins that must be removed with it. */
  others: Origin[];
}

export interface Ranking<Origin = unknown> {
  /** The likeliest mistake first. */
  suspects: Suspect<Origin>[];
  cores: number[][];
  complete: boolean;
}

/** A part of the input, which `text.slice(start, end)` gives. */
export interface Mark {
  start: number;
  end: number;
  /** `fault` is where to report the conflict, and `related` takes part in it. */
  role: "fault" | "related";
  /** The number of the conflict or the type error, from 0. */
  conflict: number;
  message: string;
}

/** What the option `explain` adds to an answer. */
export interface Explanation {
  /** The first 200 places of the conflicts. */
  marks: Mark[];
  /** Each of a problem's first ten conflicts, as SVG. */
  pictures: string[];
}
