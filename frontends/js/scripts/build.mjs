// Starts `dist` afresh, with the WebAssembly module and the licences.
// HMX_PROFILE=dev builds sooner, and gives a module that is large and slow.

import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cargo, OUTPUT, ROOT } from "./cargo.mjs";

/**
 * A module without its custom sections, which hold the names of its functions.
 * @param {Buffer} module
 * @returns {Buffer}
 */
function stripped(module) {
  const [HEADER_BYTES, CUSTOM] = [8, 0];
  const kept = [module.subarray(0, HEADER_BYTES)];
  for (let start = HEADER_BYTES; start < module.length; ) {
    // A section is its kind, its size with seven bits in each byte, and its contents.
    let [end, size, hasMore] = [start + 1, 0, true];
    for (let shift = 0; hasMore; shift += 7) {
      const byte = module.readUInt8(end++);
      size += (byte & 0x7f) << shift;
      hasMore = byte >= 0x80;
    }
    if (module[start] !== CUSTOM) kept.push(module.subarray(start, end + size));
    start = end + size;
  }
  return Buffer.concat(kept);
}

const profile = process.env.HMX_PROFILE ?? "wasm";
cargo("build", ["--profile", profile]);

const dist = join(ROOT, "frontends", "js", "dist");
rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
const built = join(OUTPUT, profile === "dev" ? "debug" : profile, "hmx_js.wasm");
writeFileSync(join(dist, "hmx.wasm"), stripped(readFileSync(built)));
for (const licence of ["LICENSE-APACHE", "LICENSE-MIT"]) {
  copyFileSync(join(ROOT, licence), join(dist, licence));
}
