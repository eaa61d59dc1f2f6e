// Building the page. A string only ever becomes a text node, so no text of the user's is markup.

export type Child = Node | string;

/** A longer list shows so many items at a time. */
const PAGE = 200;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<Omit<HTMLElementTagNameMap[Tag], "innerHTML" | "outerHTML">>,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${kind.name} #${id}`);
  return found;
}

export function code(text: string): HTMLElement {
  return element("code", {}, text);
}

export function faint(text: string): HTMLElement {
  return element("span", { className: "faint" }, text);
}

/** Its contents are made when it is first opened, so they may be large or lead back to it. */
export function fold(summary: Child[], contents: () => Child[]): HTMLElement {
  const details = element("details", {}, element("summary", {}, ...summary));
  details.addEventListener("toggle", () => details.append(...contents()), { once: true });
  return details;
}

export function list<Item>(
  items: readonly Item[],
  row: (item: Item, index: number) => Child[],
  className = "rows",
): HTMLElement {
  const rows = element("ul", { className });
  const showFrom = (start: number): void => {
    const page = items.slice(start, start + PAGE);
    rows.append(...page.map((item, at) => element("li", {}, ...row(item, start + at))));
    const left = items.length - start - PAGE;
    if (left <= 0) return;
    const button = element("button", { type: "button" }, `Show more of the other ${left}`);
    const last = rows.appendChild(element("li", {}, button));
    button.onclick = () => {
      last.remove();
      showFrom(start + PAGE);
      rows
        .querySelector<HTMLElement>(":scope > :last-child > button")
        ?.focus({ preventScroll: true });
    };
  };
  showFrom(0);
  return rows;
}

/** A list under a heading, or nothing if it is empty. */
export function section<Item>(
  heading: string,
  items: readonly Item[] | undefined,
  row: (item: Item) => Child[],
): Child[] {
  return items?.length ? [element("h2", {}, heading), list(items, row)] : [];
}
