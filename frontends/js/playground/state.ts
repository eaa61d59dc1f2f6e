// What the user has chosen and typed, and its form in the address.

export const SWITCHES = {
  keepGoing: "Every conflict",
  all: "All solutions",
  top: "Top",
  bot: "Bot",
  recursive: "Recursive types",
  elaborate: "Elaborate",
} as const;

export type Switch = keyof typeof SWITCHES;

export const LANGUAGES = {
  problem: { name: "Problem (JSON)", switches: ["keepGoing", "all"] },
  finite: { name: "ML", switches: ["top", "bot", "recursive"] },
  positive: { name: "ML, positive subtyping", switches: ["bot", "recursive"] },
  strictness: { name: "ML, strictness", switches: [] },
  local: { name: "F<:", switches: ["elaborate"] },
  ocaml: { name: "OCaml", switches: [] },
} as const satisfies Record<string, { name: string; switches: readonly Switch[] }>;

export type Language = keyof typeof LANGUAGES;

export interface State {
  language: Language;
  /** Those that are on. The language has each. */
  switches: readonly Switch[];
  text: string;
}

export function languageNamed(name: string | null): Language {
  return name !== null && Object.hasOwn(LANGUAGES, name) ? (name as Language) : "problem";
}

/** The part after `#`, which a browser never sends to the server. */
export function toFragment({ language, switches, text }: State): string {
  const on = switches.map((name) => ["on", name]);
  return `#${new URLSearchParams([["language", language], ...on, ["text", text]])}`;
}

export function fromFragment(fragment: string): State | undefined {
  const keys = new URLSearchParams(fragment.slice(1));
  const text = keys.get("text");
  if (text === null) return undefined;
  const language = languageNamed(keys.get("language"));
  const offered: readonly Switch[] = LANGUAGES[language].switches;
  return { language, switches: offered.filter((name) => keys.getAll("on").includes(name)), text };
}
