// What must compile, and what must not. It is never run.

import { type Answer, InputError, infer, Session, solve, type Term } from "hmx";

interface Node {
  line: number;
}

export function narrows(answer: Answer<Node>): string | number | undefined {
  // @ts-expect-error: an unknown answer has no model.
  answer.model;
  switch (answer.status) {
    case "sat":
      // @ts-expect-error: a sat answer has no core.
      answer.core;
      return answer.model["'a"];
    case "unsat":
      return answer.origins[0]?.line;
    case "unknown":
      return answer.message;
  }
}

narrows(solve({ constraints: [{ sub: "Int", sup: { var: "a" }, origin: { line: 1 } }] }));

const trees = solve({ constraints: [] }, { terms: "tree" });
if (trees.status === "sat") {
  trees.model["'a"] satisfies Term | undefined;
  // @ts-expect-error: it may be a tree.
  trees.model["'a"] satisfies string | undefined;
}

solve("{}", { explain: true }).pictures satisfies string[];
// @ts-expect-error: only with `explain`.
solve("{}").pictures;
// @ts-expect-error: a misspelt key.
solve({ constraints: [], oder: {} });
// @ts-expect-error: a constraint needs both sides.
solve({ constraints: [{ sub: "A" }] });

const session = new Session<Node>({ order: { Int: [] } });
session.add({ constraint: "Int <: 'a", origin: { line: 1 } });
// @ts-expect-error: that is no Node.
session.add({ constraint: "Int <: 'a", origin: "line 1" });
session.value(session.instantiate(session.generalise("'a").scheme).term).value satisfies string;
session.suspects().suspects[0]?.origin satisfies Node | undefined;

const below = session.isBelow(["Int", "Int"]);
if (below.status !== "unknown") below.holds satisfies boolean;
// @ts-expect-error: it takes two types.
session.isBelow(["Int"]);

const inference = infer("");
if (inference.status === "ill-typed") inference.errors[0]?.line satisfies number | undefined;
new InputError("").line satisfies number | undefined;
