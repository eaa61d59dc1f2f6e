// Starts `dist` afresh, with the WebAssembly module and the licences.
// HMX_PROFILE=dev builds sooner, and gives a module that is large and slow.

import { copyFileSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { cargo, OUTPUT, ROOT } from "./cargo.mjs";

const profile = process.env.HMX_PROFILE ?? "wasm";
cargo("build", ["--profile", profile]);

const dist = join(ROOT, "frontends", "js", "dist");
rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
const built = join(OUTPUT, profile === "dev" ? "debug" : profile, "hmx_js.wasm");
copyFileSync(built, join(dist, "hmx.wasm"));
for (const licence of ["LICENSE-APACHE", "LICENSE-MIT"]) {
  copyFileSync(join(ROOT, licence), join(dist, licence));
}
