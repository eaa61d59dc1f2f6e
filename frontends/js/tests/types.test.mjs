// The types accept every case and its answer, and have every key of the schema.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { InputError, infer, solve } from "hmx";
import { caseFiles, command, optionsOf, ROOT, scratch } from "./support.mjs";

const typed = (value, type) => `(${JSON.stringify(value)}) satisfies ${type};`;

function statements({ problem, program, system, options }) {
  try {
    if (program !== undefined) {
      return [typed(infer(program, { system, ...optionsOf(options) }), "Inference")];
    }
    return [
      typed(problem, "Problem"),
      typed(solve(problem, optionsOf(options)), "Answer"),
      typed(solve(problem, { ...optionsOf(options), terms: "tree" }), 'Answer<unknown, "tree">'),
    ];
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

test("strict TypeScript accepts the cases and their answers, and refuses misuse", (t) => {
  const folder = scratch(t);
  const lines = caseFiles().flatMap(([, cases]) => cases.flatMap(statements));
  const imports = 'import type { Answer, Inference, Problem } from "hmx";';
  writeFileSync(join(folder, "cases.mts"), [imports, ...lines].join("\n"));
  copyFileSync(new URL("usage.ts", import.meta.url), join(folder, "usage.mts"));
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: "nodenext",
    lib: ["es2022"],
    types: [],
  };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  const tsc = join(ROOT, "frontends/js/node_modules/.bin/tsc");
  const { status, stdout } = spawnSync(tsc, ["-p", folder], { encoding: "utf8" });
  assert.equal(status, 0, stdout?.slice(0, 4000));
});

test("the types have every key of the schema", () => {
  const types = readFileSync(new URL("problem.d.ts", import.meta.resolve("hmx")), "utf8");
  const keys = new Set();
  JSON.parse(command(["schema"]), (name, value) => {
    if (name === "properties") for (const key of Object.keys(value)) keys.add(key);
    return value;
  });
  assert.ok(keys.has("constraints") && keys.has("fun"));
  const missing = [...keys].filter(
    (key) => ![":", "?:"].some((it) => types.includes(` ${key}${it}`)),
  );
  assert.deepEqual(missing, []);
});
