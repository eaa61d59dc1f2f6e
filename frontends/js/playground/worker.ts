// Solves each state that it is sent, off the page's thread.

import { type Answer, type Explanation, type Inference, InputError, infer, solve } from "hmx";
import type { State } from "./state.ts";

export type Outcome =
  | ({ kind: "problem"; answer: Answer } & Explanation)
  | ({ kind: "program"; answer: Inference } & Explanation)
  | ({ kind: "error"; message: string } & Explanation);

export type Message = "ready" | Outcome;

function outcome({ language, switches, text }: State): Outcome {
  const options = {
    ...Object.fromEntries(switches.map((it) => [it, true])),
    explain: true,
  } as const;
  try {
    if (language === "problem") {
      const { marks, pictures, ...answer } = solve(text, options);
      return { kind: "problem", answer, marks, pictures };
    }
    const { marks, pictures, ...answer } = infer(text, { ...options, system: language });
    return { kind: "program", answer, marks, pictures };
  } catch (error) {
    const marks = error instanceof InputError && error.mark ? [error.mark] : [];
    const message = error instanceof Error ? error.message : String(error);
    return { kind: "error", message, marks, pictures: [] };
  }
}

addEventListener("message", (event: MessageEvent<State>) => postMessage(outcome(event.data)));
// A message that came while the package was loading would have been lost.
postMessage("ready" satisfies Message);
