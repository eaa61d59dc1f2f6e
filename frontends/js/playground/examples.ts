// The menu. Each text is a file of `examples/`.

import type { Language, State, Switch } from "./state.ts";

export interface Example extends State {
  file: string;
  title: string;
  /** One sentence on what it shows. */
  about: string;
}

const FILES = import.meta.glob<string>("../../../examples/*.{json,ml,fsub}", {
  query: "?raw",
  import: "default",
  eager: true,
});

function example(
  file: string,
  language: Language,
  title: string,
  about: string,
  switches: Switch[] = [],
): Example {
  const text = FILES[`../../../examples/${file}`];
  if (text === undefined) throw new Error(`there is no example ${file}`);
  return { file, language, title, about, switches, text };
}

export const FIRST = example(
  "taint.json",
  "problem",
  "helly: tainted input",
  "A request's parameter reaches a database query, and the answer is the path that it takes.",
);

export const MENU: Record<string, Example[]> = {
  "Back ends": [
    FIRST,
    example(
      "escape.json",
      "problem",
      "finite: a type escapes",
      "A universal variable may not flow into an unknown that was made outside its scope.",
    ),
    example(
      "strict-loop.json",
      "problem",
      "strictness: a loop",
      "The unknowns are bits, and each gets its least value as a function of the parameters.",
    ),
    example(
      "type-arguments.json",
      "problem",
      "local: type arguments",
      "The type arguments of one call to map are chosen to make its result the smallest.",
    ),
    example(
      "optional.json",
      "problem",
      "sets: unions and narrowing",
      "A list may be None, and a test narrows it so that its method can be called.",
    ),
  ],
  Features: [
    example(
      "type-classes.json",
      "problem",
      "Traits and their evidence",
      "Each predicate comes with the instances and givens that derive it, which fold open.",
    ),
    example(
      "missing-case.json",
      "problem",
      "A match that is not exhaustive",
      "With types as sets, the conflict names a value that no case covers.",
    ),
    example(
      "mistakes.json",
      "problem",
      "Every conflict",
      "One run finds both mistakes, blames one constraint for each, and solves the rest.",
      ["keepGoing"],
    ),
    example(
      "overloads.json",
      "problem",
      "Overloads and defaults",
      "The solver picks among alternatives and gives up a wish, at the least total cost.",
    ),
    example(
      "generic-calls.json",
      "problem",
      "Generic classes",
      "Java's type arguments are inferred through generic supertypes.",
    ),
    example(
      "count.ml",
      "ocaml",
      "OCaml: the likeliest mistake",
      "The error is reported at the place most likely to be wrong, and not where checking failed.",
    ),
  ],
  Papers: [
    example(
      "shapes.ml",
      "finite",
      "Duggan: finite subtype inference",
      "ML with records and subtyping is inferred with finite types, and checked against a forall.",
    ),
    example(
      "positive.ml",
      "positive",
      "Fisher and Perez: positive subtyping",
      "Records have subtypes and Top is above all, but a function's argument does not vary.",
    ),
    example(
      "strictness.ml",
      "strictness",
      "Amtoft: strictness",
      "Each arrow gets a bit, which is 0 if the function is sure to use its argument.",
    ),
    example(
      "bounded.fsub",
      "local",
      "Pierce and Turner: type arguments",
      "Calls of functions with bounded type parameters get their type arguments filled in.",
      ["elaborate"],
    ),
    example(
      "visitor.fsub",
      "local",
      "Odersky, Zenger and Zenger: colored types",
      "Expected types flow down into functions, so that their parameters need no annotations.",
    ),
  ],
};
