// An origin is any value, and only JSON can cross into WebAssembly. So a token crosses in its place.

/** Random, so that no text of the caller's is taken for a token. */
const PREFIX = `origin-${Math.random().toString(36).slice(2)}-`;
const TOKEN = new RegExp(`${PREFIX}(\\d+)`, "g");
const WHOLE_TOKEN = new RegExp(`^${PREFIX}(\\d+)$`);

/** The origins that tokens stand for. Two have one token if they are the same value. */
export class Origins {
  readonly #values: unknown[] = [];
  readonly #numbers = new Map<unknown, number>();

  get count(): number {
    return this.#values.length;
  }

  /** Lets go of all but the first `count`. */
  truncate(count: number): void {
    for (const value of this.#values.splice(count)) this.#numbers.delete(value);
  }

  /** What crosses for this origin. */
  pack(origin: unknown): unknown {
    const isText = typeof origin === "string";
    if (origin == null || isText || typeof origin === "boolean" || Number.isFinite(origin)) {
      return origin;
    }
    let number = this.#numbers.get(origin);
    if (number === undefined) {
      number = this.#values.push(origin) - 1;
      this.#numbers.set(origin, number);
    }
    return PREFIX + number;
  }

  /** A copy with tokens for origins. What has the wrong shape is left for the reader to refuse. */
  packEntries(entries: unknown): unknown {
    if (!Array.isArray(entries)) return entries;
    return entries.map((entry: unknown) =>
      has(entry, "origin") ? { ...entry, origin: this.pack(entry.origin) } : entry,
    );
  }

  /** The same for a problem or a scheme, whose entries are under `key`. */
  packUnder(key: "constraints" | "where", whole: unknown): unknown {
    return has(whole, key) ? { ...whole, [key]: this.packEntries(whole[key]) } : whole;
  }

  /** Parses an answer. A token becomes `restore` of its origin, and in a message its description. */
  parse(json: string, restore = (origin: unknown): unknown => origin): unknown {
    if (this.count === 0 || !json.includes(PREFIX)) return JSON.parse(json);
    return JSON.parse(json, (_, value: unknown) => {
      if (typeof value !== "string") return value;
      const whole = WHOLE_TOKEN.exec(value);
      if (whole) return restore(this.#values[Number(whole[1])]);
      return value.replace(TOKEN, (_, number) => describe(this.#values[Number(number)]));
    });
  }
}

function has<Key extends string>(value: unknown, key: Key): value is Record<Key, unknown> {
  return typeof value === "object" && value !== null && key in value;
}

/** The JSON of an array or a plain object, spaced as the command spaces it. */
function plainJson(origin: unknown): string | undefined {
  const kind: unknown = Object.getPrototypeOf(origin);
  if (kind !== Object.prototype && kind !== Array.prototype && kind !== null) return undefined;
  if (has(origin, "toString") && Object.hasOwn(origin, "toString")) return undefined;
  try {
    return JSON.stringify(origin, null, 1).replace(/,\n */g, ", ").replace(/\n */g, "");
  } catch {
    // It has a cycle, as the nodes of a syntax tree often do.
    return undefined;
  }
}

function describe(origin: unknown): string {
  try {
    return plainJson(origin) ?? String(origin);
  } catch {
    return Object.prototype.toString.call(origin);
  }
}

/** An origin as a file can hold it. */
export function storable(origin: unknown): unknown {
  const json = plainJson(origin);
  return json === undefined ? describe(origin) : JSON.parse(json);
}
