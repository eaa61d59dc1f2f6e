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
  | { not: Term }
  | { range: readonly [written: Term, read: Term] }
  | { dynamic: true }
  | { record: Readonly<Record<string, Term | { optional: Term }>> }
  | { variant: Readonly<Record<string, Term>> }
  | { rec: readonly [variable: string, body: Term] }
  | { app: readonly [constructor: string, ...arguments: Term[]] }
  | { forall: readonly [...variables: (readonly [name: string, bound: Term])[], function: Term] };

export type ConstraintObject =
  | { constraint: string }
  | { sub: Term; sup: Term }
  | { equal: readonly [Term, Term] }
  | { joinable: readonly [Term, Term] }
  | { meetable: readonly [Term, Term] }
  | Holds;

/** A predicate, such as `Eq(List['a])`, as an object. */
export interface Holds {
  holds: readonly [trait: string, ...arguments: Term[]];
}

export type Predicate = string | Holds;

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
  /** An annotation or a signature, which is blamed only in a conflict that has nothing else. */
  trusted?: boolean;
}

/** An entry of `constraints`. */
export type Entry<Origin = unknown> = string | ((ConstraintObject | Choice) & EntryKeys<Origin>);

export type Backend = "helly" | "finite" | "strictness" | "local" | "sets";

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
  /** Names for types, such as `"Pair['t] = 't * 't"`. */
  aliases?: readonly string[];
  /** With `sets`: classes that any object may have beside its own class. */
  interfaces?: readonly string[];
  /** With `sets`: classes whose objects have no interface that is not declared. */
  final?: readonly string[];
  /** Such as `"Ord('a) extends Eq('a)"`. */
  traits?: readonly string[];
  /** Such as `"Eq(List['a]) if Eq('a)"`. */
  instances?: readonly string[];
}

export interface Problem<Origin = unknown> extends Declarations {
  constraints: readonly Entry<Origin>[];
  /** Predicates that are assumed. They mention no unknown. */
  given?: readonly Predicate[];
  /** Whether a type is a set of values, with unions, intersections and negation. */
  sets?: boolean;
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

/** A scheme as data, which may be stored, compared, and imported into another session. */
export interface SchemeData<Origin = unknown> {
  /** Its own variables. Any other is the session's. */
  forall?: readonly string[];
  /** Quantifiers of its own inner variables, as a problem has them. */
  prefix?: readonly string[];
  type: Term;
  where?: readonly Entry<Origin>[];
  /** The terms behind `$1`, `$2`... */
  shared?: Readonly<Record<string, Term>>;
}
