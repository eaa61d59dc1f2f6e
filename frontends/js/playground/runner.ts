// The page's side of the worker. Only the latest state is ever answered.

import type { State } from "./state.ts";
import type { Message, Outcome } from "./worker.ts";

export class Runner {
  readonly #answer: (outcome: Outcome) => void;
  #worker: Worker | undefined;
  #phase: "loading" | "idle" | "solving" = "loading";
  #waiting: State | undefined;

  constructor(answer: (outcome: Outcome) => void) {
    this.#answer = answer;
  }

  run(state: State): void {
    this.stop();
    this.#waiting = state;
    this.#worker ??= this.#start();
    this.#send();
  }

  /** Solving is one long call, so the only way to stop it is to end the worker. */
  stop(): void {
    this.#waiting = undefined;
    if (this.#phase === "solving") this.#end();
  }

  #start(): Worker {
    const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<Message>) => {
      if (worker !== this.#worker) return;
      this.#phase = "idle";
      if (data === "ready") this.#send();
      else this.#answer(data);
    };
    worker.onerror = ({ message }) => {
      if (worker !== this.#worker) return;
      this.#end();
      const why = `the solver did not run: ${message ?? "it could not be loaded"}`;
      this.#answer({ kind: "error", message: why, marks: [], pictures: [] });
    };
    return worker;
  }

  #send(): void {
    if (this.#phase !== "idle" || this.#waiting === undefined) return;
    this.#worker?.postMessage(this.#waiting);
    this.#phase = "solving";
    this.#waiting = undefined;
  }

  #end(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#phase = "loading";
  }
}
