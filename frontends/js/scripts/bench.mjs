// Prints the module's size, and its speed against the command on one thread.
//
//     node scripts/bench.mjs [--tiny] FOLDER [PROBLEM...]
//
// FOLDER has the builds of `solve` and `generate`. A problem is a file, which may be gzipped.

import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { gunzipSync, gzipSync } from "node:zlib";
import { Session, solve } from "hmx";
import { ROOT } from "./cargo.mjs";

/** A gzipped module of this size has taken in something by mistake, or was built unoptimised. */
const MOST_BYTES = 2_000_000;
const TYPED_MYPY = join(ROOT, "benches", "data", "typed-mypy.json.gz");

const { values, positionals } = parseArgs({
  options: { tiny: { type: "boolean" } },
  allowPositionals: true,
});
const [folder = join(ROOT, "target", "release"), ...files] = positionals;
const rounds = values.tiny ? 1 : 7;

/**
 * @param {() => unknown} job
 * @returns {number} Milliseconds.
 */
function time(job) {
  const start = performance.now();
  job();
  return performance.now() - start;
}

/**
 * Both sides start from the problem's text. The command ends with its output thrown away, and the
 * package with the answer as an object.
 * @param {string} name
 * @param {Buffer} bytes
 * @returns {void}
 */
function compare(name, bytes) {
  const scratch = mkdtempSync(join(tmpdir(), "hmx-bench-"));
  const [file, text] = [join(scratch, "problem.json"), bytes.toString()];
  writeFileSync(file, bytes);
  const flags = ["--json", "--threads", "1", file];
  const [native, ours] = /** @type {[number[], number[]]} */ ([[], []]);
  for (let round = 0; round < rounds; round++) {
    native.push(time(() => execFileSync(join(folder, "solve"), flags, { stdio: "ignore" })));
    ours.push(
      time(() => {
        if (solve(text).status !== "sat") throw new Error(`${name} must be sat`);
      }),
    );
  }
  rmSync(scratch, { recursive: true });
  const [theirs, best] = [Math.min(...native), Math.min(...ours)];
  const times = [theirs, best].map((it) => `${it.toFixed(0)} ms`).join(" | ");
  console.log(
    `| \`${name}\` | ${times} | ${(best / theirs).toFixed(1)}× | ${ours[0]?.toFixed(0)} ms |`,
  );
}

/**
 * @param {string} what
 * @param {number} count
 * @param {() => unknown} job
 * @returns {void}
 */
function each(what, count, job) {
  const batch = () =>
    time(() => {
      for (let done = 0; done < count; done++) job();
    });
  const best = Math.min(...Array.from({ length: rounds }, batch));
  console.log(`${what}: ${((best * 1000) / count).toFixed(0)} µs`);
}

const module = readFileSync(new URL("../dist/hmx.wasm", import.meta.url));
const gzipped = gzipSync(module).length;
console.log(`The module: ${module.length} bytes, and ${gzipped} gzipped\n`);

console.log("| Workload | Command | Package | Ratio | First call |\n|---|---|---|---|---|");
const calls = ["calls", values.tiny ? "1000" : "100000"];
compare(calls.join(" "), execFileSync(join(folder, "generate"), calls, { maxBuffer: 1 << 30 }));
for (const file of values.tiny || !existsSync(TYPED_MYPY) ? files : [TYPED_MYPY, ...files]) {
  const bytes = readFileSync(file);
  compare(
    basename(file).replace(/\.json(\.gz)?$/, ""),
    file.endsWith(".gz") ? gunzipSync(bytes) : bytes,
  );
}

console.log();
const session = new Session({ constraints: ["Int <: 'a"] });
each("A solve of two constraints", 2000, () => solve({ constraints: ["A <: 'a", "'a <: 'b"] }));
each("A push, an add, a check and a pop", 2000, () => {
  session.push();
  session.add("'a <: 'b");
  session.check();
  session.pop();
});
each("A new session", 100, () => new Session().close());

if (gzipped >= MOST_BYTES && process.env.HMX_PROFILE === undefined) {
  console.error(`The module must stay under ${MOST_BYTES} bytes when gzipped.`);
  process.exitCode = 1;
}
