// Runs a cargo that can build for WebAssembly. As a command, it passes its arguments on.

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
const TARGET = "wasm32-unknown-unknown";
/** Apart from the native builds, which another compiler may have made. */
const BUILDS = join(ROOT, "target", "wasm");
export const OUTPUT = join(BUILDS, TARGET);

const CONDA_RUST = "1.96.0";
const CONDA_PREFIX = join(ROOT, "target", "wasm-toolchain");

/** @returns {boolean} */
function rustcHasTarget() {
  const options = ["--print", "target-libdir", "--target", TARGET];
  const { stdout } = spawnSync("rustc", options, { cwd: ROOT, encoding: "utf8" });
  return existsSync(stdout?.trim() ?? "");
}

/**
 * The installed Rust if it has the target, and otherwise conda-forge's.
 * @returns {NodeJS.ProcessEnv}
 */
function environment() {
  if (rustcHasTarget()) return process.env;
  if (!existsSync(join(CONDA_PREFIX, "lib", "rustlib", TARGET))) {
    const packages = [`rust=${CONDA_RUST}`, `rust-std-${TARGET}=${CONDA_RUST}`];
    const options = ["create", "-y", "-q", "-p", CONDA_PREFIX, "-c", "conda-forge", ...packages];
    if (spawnSync("micromamba", options, { stdio: ["ignore", 2, 2] }).status !== 0) {
      console.error(`Rust cannot build for WebAssembly yet. Run: rustup target add ${TARGET}`);
      process.exit(1);
    }
  }
  return { ...process.env, PATH: join(CONDA_PREFIX, "bin") + delimiter + process.env.PATH };
}

/**
 * Runs a command of cargo on the crate `hmx-js`, and ends this process if it fails.
 * @param {string} command
 * @param {string[]} options
 * @returns {void}
 */
export function cargo(command, options) {
  const crate = ["--locked", "-p", "hmx-js", "--target", TARGET, "--target-dir", BUILDS];
  const { status } = spawnSync("cargo", [command, ...crate, ...options], {
    cwd: ROOT,
    env: environment(),
    stdio: "inherit",
  });
  if (status !== 0) process.exit(status ?? 1);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [command = "check", ...options] = process.argv.slice(2);
  cargo(command, options);
}
