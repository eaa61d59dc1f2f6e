// WebAssembly cannot unwind: a call that overflows leaves its instance half changed. So a session
// keeps what it takes to make the instance again, as it was before that call.

import { Engine } from "./engine.js";

/** About what copying memory achieves, in bytes a millisecond. */
const COPY_SPEED = 1 << 20;
/** A copy is made once the requests since the last have taken so many times as long as it would. */
const WORK_PER_COPY = 100;

/** An engine for the pipe's requests, on which a call that throws changes nothing. */
export class BackedEngine {
  /** Absent after a call has thrown, until the next one. */
  #engine: Engine | undefined;
  /** The engine's memory before the first request of the journal, unless it was new then. */
  #image: Uint8Array | undefined;
  #journal: string[] = [];
  #journalLength = 0;
  #journalTime = 0;

  /** `timeout` is the line's own, in seconds. */
  request(line: string, timeout: number): string {
    const engine = this.#engine ?? this.#replayed();
    this.#engine = undefined;
    const start = performance.now();
    const [answer = ""] = engine.call("request", line);
    const time = performance.now() - start;

    // A replay has no time limits, so it must not meet a request that may have run into its own.
    const mayHaveTimedOut = time >= (timeout * 1000) / 2;
    const isLong = this.#journalLength + line.length > engine.bytes / 2;
    const isSlow = this.#journalTime + time > (WORK_PER_COPY * engine.bytes) / COPY_SPEED;
    if (mayHaveTimedOut || isLong || isSlow) {
      this.#image = engine.image();
      [this.#journal, this.#journalLength, this.#journalTime] = [[], 0, 0];
    } else {
      this.#journal.push(line);
      this.#journalLength += line.length;
      this.#journalTime += time;
    }
    this.#engine = engine;
    return answer;
  }

  #replayed(): Engine {
    const engine = new Engine(this.#image);
    engine.withoutTime(() => {
      for (const line of this.#journal) engine.call("request", line);
    });
    return engine;
  }
}
