// On every case file, the package gives exactly the command's answers.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { InputError, infer, solve } from "hmx";
import { caseFiles, command, jsonLines, optionsOf, scratch } from "./support.mjs";

/** The answer, or the error as the command writes it. */
function answerOf(call) {
  try {
    return call();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const { message, line, column } = error;
    return JSON.parse(JSON.stringify({ status: "error", message, line, column }));
  }
}

function compareProblems(cases, folder) {
  const byFlags = new Map();
  for (const [number, { name, problem, backends = [], options = [] }] of cases.entries()) {
    const file = join(folder, `${number}.json`);
    writeFileSync(file, JSON.stringify(problem));
    const variants = [
      ["--terms", "tree"],
      ...backends.filter(Boolean).map((it) => ["--backend", it]),
    ];
    for (const flags of [[], ...variants].map((it) => [...options, ...it].join(" "))) {
      byFlags.set(flags, [...(byFlags.get(flags) ?? []), { name, problem, file }]);
    }
  }
  for (const [words, group] of byFlags) {
    const flags = words.split(" ").filter(Boolean);
    const answers = jsonLines(command(["--json", ...flags, ...group.map((it) => it.file)]));
    assert.equal(answers.length, group.length);
    for (const [at, { name, problem }] of group.entries()) {
      const { file: _, ...expected } = answers[at];
      const found = answerOf(() => solve(problem, optionsOf(flags)));
      assert.deepEqual({ name, flags, ...found }, { name, flags, ...expected });
    }
  }
}

function compareProgram({ name, program, system, options = [] }) {
  const flags = ["--system", system, ...options];
  const expected = JSON.parse(command(["infer", "--json", ...flags, "-"], program));
  const found = answerOf(() => infer(program, optionsOf(flags)));
  assert.deepEqual({ name, ...found }, { name, ...expected });
}

for (const [file, cases] of caseFiles()) {
  test(file, (t) => {
    const problems = cases.filter((it) => "problem" in it);
    const programs = cases.filter((it) => "program" in it);
    assert.equal(problems.length + programs.length, cases.length);
    compareProblems(problems, scratch(t));
    programs.forEach(compareProgram);
  });
}
