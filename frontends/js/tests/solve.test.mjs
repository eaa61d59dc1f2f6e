import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import { Worker } from "node:worker_threads";
import { InputError, infer, solve } from "hmx";
import { command, read } from "./support.mjs";

function refusal(call) {
  try {
    call();
  } catch (error) {
    assert.ok(error instanceof InputError, error);
    return error;
  }
  assert.fail("it was not refused");
}

test("text may have comments, and an error has its place there", () => {
  const text = '// 😀\n{"order": {"Int": []},\n "constraints": ["\'`😀` <: Itn",]}';
  const error = refusal(() => solve(text));
  const { message, line, column } = JSON.parse(command(["--json", "-"], text));
  assert.deepEqual([error.message, error.line, error.column], [message, line, column]);
  assert.equal(text.slice(error.mark.start, error.mark.end), "Itn");
  assert.equal(solve('/* empty */ {"constraints": [],}').status, "sat");
});

test("an error in an object has the path to its place", () => {
  const order = { 'a"[{,\\😀': [], Int: [] };
  const pathOf = (problem) => refusal(() => solve({ order, ...problem })).path;
  assert.deepEqual(pathOf({ constraints: ["Int <: 'a", "'a <: Itn"] }), ["constraints", 1]);
  assert.deepEqual(
    pathOf({ constraints: [{ sub: { tuple: ["Int", { base: "Itn" }] }, sup: "'a" }] }),
    ["constraints", 0, "sub", "tuple", 1, "base"],
  );
  assert.deepEqual(pathOf({ constraints: [], oder: {} }), ["oder"]);
  assert.deepEqual(pathOf({ constraints: ["Int <: Int", { subb: 1 }] }), [
    "constraints",
    1,
    "subb",
  ]);
  assert.deepEqual(pathOf({ constraints: [7] }), ["constraints", 0]);
});

test("what is no problem, or no option, is refused by name", () => {
  const cyclic = { constraints: [] };
  cyclic.order = cyclic;
  for (const problem of [undefined, null, 7, [], "", cyclic, { constraints: [1n] }]) {
    refusal(() => solve(problem));
  }
  const empty = { constraints: [] };
  assert.match(refusal(() => solve(empty, { keepgoing: true })).message, /keepgoing.*keepGoing/);
  assert.match(refusal(() => solve(empty, { timeout: -1 })).message, /timeout/);
  assert.match(refusal(() => solve(empty, { timeout: Number.NaN })).message, /timeout/);
  assert.match(refusal(() => solve(empty, { backend: "hely" })).message, /hely/);
  assert.match(refusal(() => solve(empty, { explain: true })).message, /string/);
  assert.match(refusal(() => solve(empty, null)).message, /options/);
  assert.match(refusal(() => infer("", { tree: true })).message, /tree.*strictness/);
  assert.match(refusal(() => infer("", { system: "sml" })).message, /sml/);
  assert.match(refusal(() => infer(7)).message, /string/);
});

test("origins that are JSON give the command's answer, and come back as themselves", () => {
  const origins = [{ at: [1, 2], in: { text: "a,\n b", none: {} } }, ["x"], 3.5];
  const problem = {
    constraints: [
      { constraint: "Int <: 'a", origin: origins[0] },
      { constraint: "'a <: 'b", origin: origins[2] },
      { any: ["'b <: Bool", "'b <: Str"], origin: origins[1] },
    ],
  };
  const before = structuredClone(problem);
  const answer = solve(problem);
  assert.deepEqual(answer, JSON.parse(command(["--json", "-"], JSON.stringify(problem))));
  assert.equal(answer.origins[0], origins[0]);
  assert.deepEqual(problem, before);
});

test("the options are the command's", () => {
  const problem = { order: { Int: ["Real"] }, constraints: ["Int <: 'a"] };
  assert.deepEqual(solve(problem, { prefer: "greatest" }).model, { "'a": "Real" });
  assert.equal(solve(problem, { timeout: Infinity }).status, "sat");
  const call = read("examples/overloaded-call.json");
  assert.deepEqual(solve(call, { all: true }), JSON.parse(command(["--json", "--all", "-"], call)));
  const program = read("examples/strictness.ml");
  const flags = ["infer", "--json", "--system", "strictness", "--tree", "--assume", "'b1=0", "-"];
  assert.deepEqual(
    infer(program, { system: "strictness", tree: true, assume: { "'b1": 0 } }),
    JSON.parse(command(flags, program)),
  );
});

test("explain marks each conflict in the text, and draws it", () => {
  const text = `{"constraints": ["'\`😀\` <: 'x", "A <: 'a", "'a <: B", "C <: D"]}`;
  const { marks, pictures } = solve(text, { explain: true, keepGoing: true });
  assert.deepEqual(
    marks.map(({ start, end, role, conflict }) => [text.slice(start, end), role, conflict]),
    [
      [`"'a <: B"`, "fault", 0],
      [`"A <: 'a"`, "related", 0],
      [`"C <: D"`, "fault", 1],
    ],
  );
  assert.equal(pictures.length, 2);
  assert.match(pictures[1], /^<svg.*C flows into D/s);
  const program = "let n = succ true";
  const [{ start, end }] = infer(program, { explain: true }).marks;
  assert.equal(program.slice(start, end), "true");
});

test("a name may be one that objects inherit", () => {
  const problem = `{"constraints": ["{__proto__: A, origin: B} <: 'a"]}`;
  const { record } = solve(problem, { terms: "tree" }).model["'a"];
  assert.deepEqual(Object.keys(record), ["__proto__", "origin"]);
});

test("it loads in a worker thread", async () => {
  const source = `import(${JSON.stringify(import.meta.resolve("hmx"))}).then(({ solve }) =>
    require("node:worker_threads").parentPort.postMessage(solve({ constraints: ["A <: B"] })))`;
  const worker = new Worker(source, { eval: true });
  const answer = await new Promise((done, fail) => worker.on("message", done).on("error", fail));
  assert.equal(answer.status, "unsat");
});

test("require loads it too", { skip: !process.features.require_module }, () => {
  assert.equal(createRequire(import.meta.url)("hmx").solve, solve);
});
