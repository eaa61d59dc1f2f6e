// The types of terms, constraints and problems. `docs/format.md` says what they mean.

/** A type: its text, such as `"'a -> List[Int]"`, or a tree. */
export type Term = string | TermTree;

export type TermTree =
  | { var: string }
  | { base: string }
  | { top: true }
  | { bot: true }
  | { bit: 0 | 1 }
  /** The parameters, and then the result. */
  | { fun: readonly Term[] }
  | { join: readonly Term[] }
  | { meet: readonly Term[] }
  | { tuple: readonly Term[] }
  | { record: Readonly<Record<string, Term>> }
  | { variant: Readonly<Record<string, Term>> }
  | { rec: readonly [variable: string, body: Term] }
  | { app: readonly [constructor: string, ...arguments: Term[]] }
  | { forall: readonly [...variables: (readonly [name: string, bound: Term])[], function: Term] };

export type ConstraintObject =
  | { constraint: string }
  | { sub: Term; sup: Term }
  | { equal: readonly [Term, Term] }
  | { joinable: readonly [Term, Term] }
  | { meetable: readonly [Term, Term] };

/** Its text, such as `"Int <: 'a"`, or an object. */
export type Constraint = string | ConstraintObject;

/** One way for a choice to hold, and what taking it costs. */
export type Alternative =
  string | ((ConstraintObject | { all: readonly Constraint[] }) & { cost?: number });

/** It holds when one of its alternatives does. */
export interface Choice {
  any: readonly Alternative[];
}

/** What an entry may have beside its constraint or choice. */
export interface EntryKeys<Origin = unknown> {
  /** Where it came from. It comes back in answers. */
  origin?: Origin;
  /** Makes it a wish, which may be given up at this cost. */
  weight?: number;
}

/** An entry of `constraints`. */
export type Entry<Origin = unknown> = string | ((ConstraintObject | Choice) & EntryKeys<Origin>);

export type Backend = "helly" | "finite" | "strictness" | "local";

/** Covariant, contravariant or invariant. */
export type Variance = "+" | "-" | "=";

/** The names that a problem declares. */
export interface Declarations {
  /** Each base type's direct supertypes. Without it, bases are whatever is mentioned, all unrelated. */
  order?: Readonly<Record<string, readonly string[]>>;
  /** The variance of each argument of each constructor. */
  constructors?: Readonly<Record<string, readonly Variance[]>>;
  /** Generic supertypes, such as `"ArrayList['t] <: List['t]"`. */
  inherits?: readonly Constraint[];
}

export interface Problem<Origin = unknown> extends Declarations {
  constraints: readonly Entry<Origin>[];
  /** Whether `Top` exists. */
  top?: boolean;
  /** Whether `Bot` exists. */
  bot?: boolean;
  /** Whether types may be infinite, regular trees. */
  recursive?: boolean;
  arrow?: "contravariant" | "invariant";
  /** Quantifiers, outermost first, such as `"forall 'g <: {x: Int}"` and `"exists *"`. */
  prefix?: readonly string[];
  prefer?: "least" | "greatest";
  /** For `local`: the type to make smallest. */
  result?: Term;
  backend?: Backend;
  version?: 1;
  $schema?: string;
}
