// Shows why each predicate holds, as a tree that folds open.

import type { Derivation, Evidence } from "hmx";
import { type Child, code, faint, fold, list, section } from "./dom.ts";

export function showEvidence({ evidence, derivations, guessed }: Partial<Evidence>): Child[] {
  /** `above` has the derivations on the way here, since one may rest on itself. */
  const show = (number: number, above: readonly number[]): Child[] => {
    const derivation = derivations?.[number];
    if (derivation === undefined) return [];
    const goal = code(derivation.goal);
    if (above.includes(number)) return [goal, faint(" as above")];
    const [line, needs = []] = [[goal, faint(` by ${rule(derivation)}`)], derivation.needs];
    if (needs.length === 0) return line;
    return [fold(line, () => [list(needs, (need) => show(need, [...above, number]))])];
  };
  return section("Evidence", Object.entries(evidence ?? {}), ([index, numbers]) => [
    list(numbers, (number) => show(number, [])),
    ...(guessed?.includes(Number(index))
      ? [faint("That is a guess among several instances.")]
      : []),
  ]);
}

function rule(derivation: Derivation): string {
  if (derivation.given !== undefined) {
    return `${derivation.via?.length ? "a supertrait of " : ""}given ${derivation.given}`;
  }
  const values = Object.entries(derivation.with ?? {}).map(([name, type]) => `${name} = ${type}`);
  return `instance ${derivation.instance}${values.length > 0 ? `, with ${values.join(", ")}` : ""}`;
}
