// Shows an outcome.

import type { Answer, Binding, Conflict, Explanation, Inference, Mark, Solution } from "hmx";
import { type Child, code, element, faint, fold, list, section } from "./dom.ts";
import type { Editor } from "./editor.ts";
import { showEvidence } from "./evidence.ts";
import type { Outcome } from "./worker.ts";

export function show(outcome: Outcome, editor: Editor): Child[] {
  if (outcome.kind === "error") {
    return [problemHeading(outcome.message, outcome.marks[0], editor)];
  }
  const body =
    outcome.kind === "problem"
      ? showAnswer(outcome.answer, outcome, editor)
      : showInference(outcome.answer, outcome, editor);
  const json = () => [element("pre", {}, JSON.stringify(outcome.answer, null, 2))];
  return [...body, fold([faint("As JSON")], json)];
}

/** A button that selects a place in the source. */
function link(mark: Mark | undefined, editor: Editor): Child[] {
  if (mark === undefined) return [];
  const { line, column } = editor.placeOf(mark);
  const onclick = () => editor.select(mark);
  const ariaLabel = `Go to line ${line}, column ${column}`;
  const properties = { type: "button", className: "place", ariaLabel, onclick } as const;
  return [element("button", properties, `${line}:${column}`), " "];
}

function problemHeading(message: string, mark: Mark | undefined, editor: Editor): HTMLElement {
  return element("h2", { className: "trouble" }, ...link(mark, editor), message);
}

function faultOf(conflict: number, { marks }: Explanation): Mark | undefined {
  return marks.find((mark) => mark.conflict === conflict && mark.role === "fault");
}

function equation([name, value]: [string, string]): Child[] {
  return [code(`${name} = ${value}`)];
}

function showAnswer(answer: Answer, explanation: Explanation, editor: Editor): Child[] {
  if (answer.status === "unknown") return [element("p", {}, answer.message)];
  const conflicts: Conflict[] = answer.status === "unsat" ? (answer.conflicts ?? [answer]) : [];
  const showConflict = (conflict: Conflict, number: number): Child[] => [
    problemHeading(conflict.message, faultOf(number, explanation), editor),
    list(conflict.steps, showStep),
    ...picture(explanation.pictures[number], conflict.message),
  ];
  const values = Object.entries({ ...answer.model, ...answer.shared });
  const isBare = answer.status === "sat" && values.length === 0;
  const cost = `Cost ${answer.cost}${answer.optimal ? ", the least possible" : ""}`;
  return [
    list(conflicts, showConflict, "conflicts"),
    ...(isBare ? [element("p", {}, "Every constraint holds, and there are no unknowns.")] : []),
    ...section(answer.status === "sat" ? "Model" : "Model of the rest", values, equation),
    ...section("Result", answer.result ? [answer.result] : [], (it) => [
      code(it),
      faint(answer.best ? " is the smallest" : " is not the smallest"),
    ]),
    ...section("Common types", Object.entries(answer.witnesses ?? {}), ([index, type]) => [
      faint(`#${index} `),
      code(type),
    ]),
    ...section("All solutions", answer.solutions, showSolution),
    ...showEvidence(answer),
    ...section("Choices", Object.entries(answer.choices ?? {}), ([index, taken]) => [
      `Constraint ${index} takes alternative ${taken}`,
    ]),
    ...section("Given up", answer.dropped, (index) => [`Constraint ${index}`]),
    ...(answer.cost === undefined ? [] : [element("p", {}, cost)]),
    ...section("Warnings", answer.warnings, (warning) => [warning]),
  ];
}

function showSolution(solution: Solution): Child[] {
  const bounds = Object.entries(solution).map(
    ([name, it]) => `${it.lower} <: ${name} <: ${it.upper}`,
  );
  return bounds.length > 0 ? [code(bounds.join(",\n"))] : ["Any values"];
}

function showStep(step: string): Child[] {
  const origin = step.indexOf("  (from ");
  return origin < 0 ? [code(step)] : [code(step.slice(0, origin)), faint(step.slice(origin + 1))];
}

/** As an image, in which nothing can run or load. */
function picture(svg: string | undefined, message: string): Child[] {
  if (svg === undefined) return [];
  const src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  return [element("img", { src, alt: `The constraints of the conflict: ${message}` })];
}

function showInference(answer: Inference, explanation: Explanation, editor: Editor): Child[] {
  const errors = answer.status === "ok" ? [] : (answer.errors ?? []);
  const at = (note: { line: number; column: number; message: string }) => [
    faint(`${note.line}:${note.column} `),
    note.message,
  ];
  const elaborated = answer.status === "ok" ? answer.elaborated : undefined;
  return [
    ...(answer.status === "unknown" ? [element("p", {}, answer.message)] : []),
    list(
      errors,
      (error, number) => [
        problemHeading(error.message, faultOf(number, explanation), editor),
        list(error.related, at),
        fold(["Places that may be the mistake"], () => [list(error.suspects, at)]),
      ],
      "conflicts",
    ),
    ...section("Types", answer.bindings, showBinding),
    ...section("With all annotations", elaborated ? [elaborated] : [], (it) => [code(it)]),
  ];
}

function showBinding({ name, type, where, arrows, shared }: Binding): Child[] {
  // The annotations of the arrows are in the order of the text.
  let next = 0;
  const annotated = arrows ? type.replaceAll("->", () => `->[${arrows[next++]}]`) : type;
  const definitions = Object.entries(shared ?? {}).map(([key, term]) => `\n  ${key} = ${term}`);
  const conditions = where.length > 0 ? ` where ${where.join(", ")}` : "";
  return [code(`${name} : ${annotated}${conditions}${definitions.join("")}`)];
}
