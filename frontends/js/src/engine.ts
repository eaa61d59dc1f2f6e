// One instance of the WebAssembly module. `wasm/lib.rs` is the other side.

import { LimitError } from "./errors.js";

export type Entrance = "request" | "solve" | "infer";

interface Exports extends Record<Entrance, () => void> {
  memory: WebAssembly.Memory;
  start(): void;
  reserve(length: number): number;
}

const PAGE_BYTES = 1 << 16;

const encoder = new TextEncoder();
const decoder = new TextDecoder();
let compiled: WebAssembly.Module;

/** Each entry of the package calls this as it loads. */
export function useModule(module: WebAssembly.Module): void {
  compiled = module;
}

export class Engine {
  readonly #exports: Exports;
  #answers: string[] = [];
  #panic: string | undefined;
  #hasTime = true;

  /** Starts afresh, or from the {@link image} of another. */
  constructor(image?: Uint8Array) {
    const host = {
      now: () => (this.#hasTime ? performance.now() : 0),
      answer: (start: number, length: number) => {
        this.#answers.push(this.#text(start, length));
      },
      panicked: (start: number, length: number) => {
        this.#panic = this.#text(start, length);
      },
    };
    try {
      this.#exports = new WebAssembly.Instance(compiled, { host }).exports as unknown as Exports;
      if (image) this.#exports.memory.grow((image.length - this.bytes) / PAGE_BYTES);
    } catch (cause) {
      if (!(cause instanceof RangeError)) throw cause;
      throw new LimitError("there is no room for one more WebAssembly instance", { cause });
    }
    if (image) new Uint8Array(this.#exports.memory.buffer).set(image);
    else this.#exports.start();
  }

  /** The size of its memory, which never shrinks. */
  get bytes(): number {
    return this.#exports.memory.buffer.byteLength;
  }

  /** A copy of its memory. Between calls, that is all its state. */
  image(): Uint8Array {
    try {
      return new Uint8Array(this.#exports.memory.buffer.slice(0));
    } catch (cause) {
      throw new LimitError("there is no room for a copy of the session", { cause });
    }
  }

  /** Makes calls for which the clock stands still. */
  withoutTime(calls: () => void): void {
    this.#hasTime = false;
    calls();
    this.#hasTime = true;
  }

  /**
   * The JSON values that answer `input`. If it throws, the call has stopped halfway, and the engine
   * must not be used again.
   */
  call(entrance: Entrance, input: string): string[] {
    const answers: string[] = [];
    this.#answers = answers;
    try {
      const bytes = encoder.encode(input);
      this.#view(this.#exports.reserve(bytes.length), bytes.length).set(bytes);
      this.#exports[entrance]();
      return answers;
    } catch (cause) {
      throw this.#explained(cause);
    } finally {
      this.#answers = [];
    }
  }

  #view(start: number, length: number): Uint8Array {
    // Addresses from 2 GiB up arrive as negative numbers.
    return new Uint8Array(this.#exports.memory.buffer, start >>> 0, length >>> 0);
  }

  #text(start: number, length: number): string {
    try {
      return decoder.decode(this.#view(start, length));
    } catch (cause) {
      throw new LimitError("the answer is longer than a JavaScript string can be", { cause });
    }
  }

  #explained(cause: unknown): unknown {
    if (isStackOverflow(cause)) {
      return new LimitError("the input leads deeper than WebAssembly's stack allows", { cause });
    }
    if (!(cause instanceof WebAssembly.RuntimeError)) return cause;
    // A failed allocation aborts without a panic, and a size that overflows 32 bits with one.
    if (this.#panic?.includes("capacity overflow") ?? /unreachable/i.test(cause.message)) {
      return new LimitError("the input needs more memory than WebAssembly has", { cause });
    }
    return new Error(`a bug in hmx: ${this.#panic ?? cause.message}`, { cause });
  }
}

/** Firefox has an error of its own for this. */
export function isStackOverflow(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  return (
    error.name === "InternalError" || (error.name === "RangeError" && /stack/.test(error.message))
  );
}
