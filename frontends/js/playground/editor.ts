// A text area over a mirror of its text, which shows the line numbers and the marks.

import type { Mark } from "hmx";
import { type Child, element } from "./dom.ts";

/** The mirror is made anew at each key. Past this it is one plain block, so typing stays quick. */
const MOST_MIRRORED_LINES = 3000;

export class Editor {
  readonly #area: HTMLTextAreaElement;
  readonly #mirror: HTMLElement;

  constructor(area: HTMLTextAreaElement, mirror: HTMLElement, edited: () => void) {
    this.#area = area;
    this.#mirror = mirror;
    area.addEventListener("input", () => {
      this.mark([]);
      edited();
    });
  }

  get text(): string {
    return this.#area.value;
  }

  set text(text: string) {
    this.#area.value = text;
    this.mark([]);
  }

  mark(marks: readonly Mark[]): void {
    const lines = this.text.split("\n");
    // The last piece keeps its line ends, so that the mirror is as tall as the text.
    const rest = lines.splice(MOST_MIRRORED_LINES);
    const rows = document.createDocumentFragment();
    let start = 0;
    for (const line of lines) {
      rows.append(element("div", { className: "line" }, ...marked(line, start, marks)));
      start += line.length + 1;
    }
    if (rest.length > 0)
      rows.append(element("div", {}, ...marked(`${rest.join("\n")}\n`, start, marks)));
    this.#mirror.replaceChildren(rows);
  }

  /** Selects a mark's text, and brings it into view. */
  select(mark: Mark): void {
    this.#area.focus({ preventScroll: true });
    this.#area.setSelectionRange(mark.start, mark.end);
    const row = Math.min(this.placeOf(mark).line - 1, MOST_MIRRORED_LINES);
    this.#mirror.children[row]?.scrollIntoView({ block: "nearest" });
  }

  /** From 1, and in characters, as in the answers. */
  placeOf(mark: Mark): { line: number; column: number } {
    const before = this.text.slice(0, mark.start).split("\n");
    return { line: before.length, column: [...(before.at(-1) ?? "")].length + 1 };
  }
}

/** Cuts a line that starts at `offset` at the ends of marks. Where they overlap, a fault shows. */
function marked(line: string, offset: number, marks: readonly Mark[]): Child[] {
  const spans = marks
    .map(({ start, end, role }) => ({ start: start - offset, end: end - offset, role }))
    .filter(({ start, end }) => start <= line.length && (end > 0 || start === 0));
  const ends = spans.flatMap(({ start, end }) => [Math.max(start, 0), Math.min(end, line.length)]);
  const cuts = [...new Set([0, line.length, ...ends])].sort((a, b) => a - b);
  return cuts.flatMap((from, at) => {
    const pieces: Child[] = [];
    if (spans.some(({ start, end }) => start === from && end === from)) {
      pieces.push(element("mark", { className: "fault gap" }));
    }
    const text = line.slice(from, cuts[at + 1] ?? from);
    const roles = spans
      .filter(({ start, end }) => start <= from && from < end)
      .map((it) => it.role);
    const className = roles.includes("fault") ? "fault" : roles[0];
    if (text) pieces.push(className ? element("mark", { className }, text) : text);
    return pieces;
  });
}
