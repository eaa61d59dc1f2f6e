// The tests compare the package with the command. HMX_ROOT names the checkout when they are run
// from elsewhere, and HMX_SOLVE the command if it is not the debug build.

import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = process.env.HMX_ROOT ?? fileURLToPath(new URL("../../..", import.meta.url));
const SOLVE = process.env.HMX_SOLVE ?? join(ROOT, "target/debug/solve");
const CASES = join(ROOT, "frontends/cli/tests/cases");

export const read = (path) => readFileSync(join(ROOT, path), "utf8");

export function jsonLines(text) {
  return text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

export function command(args, input = "") {
  const { stdout, error } = spawnSync(SOLVE, args, { input, encoding: "utf8", maxBuffer: 1 << 30 });
  if (error) throw error;
  return stdout;
}

export function pipe(requests) {
  return jsonLines(command(["serve"], requests.map((it) => JSON.stringify(it)).join("\n")));
}

export function caseFiles() {
  return readdirSync(CASES).map((name) => [
    name,
    jsonLines(readFileSync(join(CASES, name), "utf8")),
  ]);
}

export const camel = (name) => name.replace(/[-_](\w)/g, (_, letter) => letter.toUpperCase());

/** The package's options for the command's flags. */
export function optionsOf(flags = []) {
  const options = {};
  for (const [at, flag] of flags.entries()) {
    const next = flags[at + 1];
    if (flag.startsWith("--"))
      options[camel(flag.slice(2))] = next?.startsWith("--") === false ? next : true;
  }
  return options;
}

/** A folder in which "hmx" is the package under test. It goes when the test ends. */
export function scratch(t) {
  const folder = mkdtempSync(fileURLToPath(new URL("scratch-", import.meta.url)));
  t.after(() => rmSync(folder, { recursive: true }));
  return folder;
}
