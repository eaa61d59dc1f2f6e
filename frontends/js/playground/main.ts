// Ties the controls, the editor, the address and the worker together.

import { show } from "./answer.ts";
import { byId, element, faint } from "./dom.ts";
import { Editor } from "./editor.ts";
import { FIRST, MENU } from "./examples.ts";
import { Runner } from "./runner.ts";
import {
  fromFragment,
  LANGUAGES,
  languageNamed,
  type State,
  SWITCHES,
  type Switch,
  toFragment,
} from "./state.ts";
import type { Outcome } from "./worker.ts";

/** Milliseconds without a key before solving starts. */
const TYPING_PAUSE = 150;
/** Milliseconds before a run says that it is under way, so that quick ones do not flicker. */
const PATIENCE = 300;

const EXAMPLES = Object.values(MENU).flat();

const menu = byId("example", HTMLSelectElement);
const about = byId("about", HTMLElement);
const languages = byId("language", HTMLSelectElement);
const switches = byId("switches", HTMLElement);
const status = byId("status", HTMLElement);
const answer = byId("answer", HTMLElement);
const stopButton = byId("stop", HTMLButtonElement);
const shareButton = byId("share", HTMLButtonElement);

const editor = new Editor(byId("source", HTMLTextAreaElement), byId("mirror", HTMLElement), edited);
const runner = new Runner(answered);
let timer: ReturnType<typeof setTimeout> | undefined;

function current(): State {
  const on = [...switches.querySelectorAll("input")].filter((box) => box.checked);
  const language = languageNamed(languages.value);
  return { language, switches: on.map((box) => box.name as Switch), text: editor.text };
}

function load(state: State): void {
  languages.value = state.language;
  offerSwitches(state);
  editor.text = state.text;
  run();
}

function offerSwitches({ language, switches: on }: State): void {
  const box = (name: Switch) =>
    element("input", { type: "checkbox", name, checked: on.includes(name), onchange: run });
  const labels = LANGUAGES[language].switches.map((it) =>
    element("label", {}, box(it), SWITCHES[it]),
  );
  switches.replaceChildren(...labels);
}

/** An answer to the old text would put its marks in the wrong places, so that run ends now. */
function edited(): void {
  runner.stop();
  answer.ariaBusy = "true";
  clearTimeout(timer);
  timer = setTimeout(run, TYPING_PAUSE);
}

function run(): void {
  const state = current();
  const example = EXAMPLES.find((it) => it.text === state.text && it.language === state.language);
  menu.value = example?.file ?? "";
  about.textContent =
    example?.about ?? "The answer follows as you type. The address holds your text.";
  shareButton.textContent = "Copy link";
  answer.ariaBusy = "true";
  clearTimeout(timer);
  timer = setTimeout(() => {
    setStatus("solving", "");
    stopButton.hidden = false;
  }, PATIENCE);
  runner.run(state);
  history.replaceState(null, "", toFragment(state));
}

function setStatus(word: string, remark: string): void {
  status.dataset.status = word;
  status.replaceChildren(element("strong", {}, word), faint(remark && ` ${remark}`));
}

function finish(word: string, remark: string): void {
  clearTimeout(timer);
  setStatus(word, remark);
  stopButton.hidden = true;
  answer.ariaBusy = "false";
}

function answered(outcome: Outcome): void {
  editor.mark(outcome.marks);
  answer.replaceChildren(...show(outcome, editor));
  const backend = outcome.kind === "problem" ? outcome.answer.backend : undefined;
  finish(outcome.kind === "error" ? "error" : outcome.answer.status, backend ? `(${backend})` : "");
}

function stop(): void {
  runner.stop();
  editor.mark([]);
  const again = element("button", { type: "button", onclick: run }, "Solve again");
  answer.replaceChildren(element("p", {}, again));
  finish("stopped", "");
  again.focus();
}

async function share(): Promise<void> {
  history.replaceState(null, "", toFragment(current()));
  try {
    await navigator.clipboard.writeText(location.href);
    shareButton.textContent = "Copied";
  } catch {
    shareButton.textContent = "Copy the address bar";
  }
}

menu.append(element("option", { value: "", hidden: true, disabled: true }, "Your own text"));
for (const [label, examples] of Object.entries(MENU)) {
  const options = examples.map((it) => element("option", { value: it.file }, it.title));
  menu.append(element("optgroup", { label }, ...options));
}
for (const [value, { name }] of Object.entries(LANGUAGES)) {
  languages.append(element("option", { value }, name));
}

menu.onchange = () => {
  const example = EXAMPLES.find((it) => it.file === menu.value) ?? FIRST;
  // So that going back restores what the user has typed.
  history.pushState(null, "", toFragment(example));
  load(example);
};
languages.onchange = () => {
  offerSwitches(current());
  run();
};
stopButton.onclick = stop;
shareButton.onclick = share;
addEventListener("hashchange", () => load(fromFragment(location.hash) ?? FIRST));
load(fromFragment(location.hash) ?? FIRST);
