// The types of options. Each is the command's flag, or the pipe's key, of that name.

import type { Form } from "./answer.js";
import type { Backend } from "./problem.js";
import type { System } from "./program.js";

export interface Timed {
  /** In seconds. There is no limit by default. */
  timeout?: number;
}

export interface Formed<F extends Form = "string"> {
  /** Whether the answer's terms are strings or trees. */
  terms?: F;
}

/** What the constraints that a request adds are marked with. */
export interface Source<Origin = unknown> {
  origin?: Origin;
  /** They are blamed only in a conflict that has nothing else. */
  trusted?: boolean;
}

export interface CheckOptions extends Timed {
  /** Report every conflict, blame one constraint for each, and solve the rest. */
  keepGoing?: boolean;
  /** False leaves out `choices`, `dropped` and `cost`, which grow with the session. */
  choices?: boolean;
}

export interface SolveOptions<F extends Form = "string"> extends Timed, Formed<F> {
  /** Report every conflict, blame one constraint for each, and solve the rest. */
  keepGoing?: boolean;
  /** Overrides the problem's. */
  backend?: Backend;
  /** Overrides the problem's. */
  prefer?: "least" | "greatest";
  /** With `sets`: add `solutions`, which describe every model. */
  all?: boolean;
  /** For a problem that is text: add the `marks` and `pictures` of its conflicts. */
  explain?: boolean;
}

export interface InferOptions extends Timed {
  /** The default is `finite`. */
  system?: System;
  /** `finite`: add `Top`. */
  top?: boolean;
  /** `finite`, `positive`: add `Bot`. */
  bot?: boolean;
  /** `finite`, `positive`: allow recursive types. */
  recursive?: boolean;
  /** `strictness`: fix parameters, as in `{"'b1": 0}`. */
  assume?: Readonly<Record<string, 0 | 1>>;
  /** `strictness`: annotate every subexpression. */
  tree?: boolean;
  /** `local`: what to do where no type argument is best. */
  ambiguous?: "error" | "least";
  /** `local`: give the fully annotated program. */
  elaborate?: boolean;
  /** Add the `marks` of the type errors. */
  explain?: boolean;
}
