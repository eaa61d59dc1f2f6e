// The entry for browsers and workers. Importing it waits for the module, so no later call has to.

import { useModule } from "./engine.js";

const response = await fetch(new URL("./hmx.wasm", import.meta.url));
if (!response.ok) {
  throw new Error(`hmx cannot load ${response.url}: status ${response.status}`);
}
// Compiling from the stream would need every server to know the media type of WebAssembly.
useModule(await WebAssembly.compile(await response.arrayBuffer()));

export * from "./api.js";
