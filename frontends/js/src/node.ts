// The entry for Node. It has no `await`, so that `require` can load it too.

import { readFileSync } from "node:fs";
import { useModule } from "./engine.js";

useModule(new WebAssembly.Module(readFileSync(new URL("./hmx.wasm", import.meta.url))));

export * from "./api.js";
