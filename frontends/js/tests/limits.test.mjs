// Whatever stops a call, the next one works.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { afterEach, test } from "node:test";
import { InputError, infer, LimitError, Session, solve } from "hmx";
import { pigeons } from "./hard.mjs";

const SMALL = { constraints: ["Int <: 'a"] };
const range = (length) => Array.from({ length }, (_, at) => at);
const nested = (depth) => `${"{x: ".repeat(depth)}Int${"}".repeat(depth)}`;

/** No constraint is deep, and the value of the last unknown is. */
const chain = (length) => range(length).map((at) => `{x: 'a${at}} = 'a${at + 1}`);

afterEach(() => assert.deepEqual(solve(SMALL).model, { "'a": "Int" }));

test("a timeout ends a search", () => {
  const answer = solve(pigeons(), { timeout: 0.05 });
  assert.deepEqual([answer.status, answer.reason], ["unknown", "timeout"]);
  assert.equal(new Session(pigeons()).check({ timeout: 0.05 }).reason, "timeout");
  const program = range(5000)
    .map((at) => `let f${at} x = x.a + x.b`)
    .join("\n");
  assert.equal(infer(program, { timeout: 0.001 }).reason, "timeout");
  assert.equal(solve(SMALL, { timeout: 600 }).status, "sat");
});

/** An unoptimised module overflows the stack before it reaches the limit on nesting. */
const OPTIMISED = { skip: process.env.HMX_PROFILE === "dev" };

test("nesting up to the limit is solved", OPTIMISED, () => {
  assert.equal(solve({ constraints: [`${nested(990)} <: 'a`] }).model["'a"], nested(990));
  assert.equal(infer(`let n = ${"(".repeat(990)}1${")".repeat(990)}`).status, "ok");
});

test("deeper input is refused, and a session goes on", OPTIMISED, () => {
  let tree = "Int";
  for (const _ of range(100_000)) tree = { record: { x: tree } };
  const session = new Session(SMALL);
  for (const sub of [nested(1001), nested(100_000), tree]) {
    const isRefusal = (error) => error instanceof InputError && /nesting/.test(error.message);
    assert.throws(() => solve({ constraints: [{ sub, sup: "'b" }] }), isRefusal);
    assert.throws(() => session.add({ sub, sup: "'b" }), isRefusal);
  }
  assert.throws(() => infer(`let n = ${"(".repeat(100_000)}`), /nesting/);
  assert.equal(session.check().status, "sat");
});

test("a request that overflows leaves its session as it was", () => {
  // Each way of starting leaves a different backup: only requests, only a copy, or both.
  const starts = [
    () => {},
    (session) => session.check({ timeout: 0 }),
    (session) => [session.check({ timeout: 0 }), session.add("'a <: 'b")],
  ];
  for (const start of starts) {
    const [session, origin] = [new Session(), {}];
    session.add({ constraint: "Int <: 'a", origin });
    start(session);
    const before = session.dump().problem.constraints;
    session.push();
    session.add(chain(5000));
    for (const _ of range(2)) {
      assert.throws(() => session.check() && session.value("'a5000"), LimitError);
    }
    session.pop();
    assert.deepEqual(session.dump().problem.constraints, before);
    session.add("'a <: Bool");
    assert.equal(session.check({ timeout: 600 }).origins[0], origin);
  }
});

test("a check that overflows is unknown", () => {
  const arrows = range(5000).map((at) => `'f${at} = Int -> 'f${at + 1}`);
  const session = new Session(SMALL);
  session.push();
  session.add(arrows);
  assert.equal(session.check().reason, "memory");
  session.pop();
  assert.equal(session.check().status, "sat");
});

/** The answer to a problem, which is given as source, in a Node with less room than usual. */
function cramped(flag, problem) {
  const script = `
    import { solve } from ${JSON.stringify(import.meta.resolve("hmx"))};
    console.log(JSON.stringify([solve(${problem}), solve({ constraints: [] }).status]));`;
  const flags = [flag, "--input-type=module", "--eval", script];
  const [answer, next] = JSON.parse(spawnSync(process.execPath, flags).stdout);
  assert.deepEqual([answer.status, answer.reason, next], ["unknown", "memory", "sat"]);
  return answer;
}

test("running out of stack is unknown", () => {
  const problem = JSON.stringify({ constraints: [`${nested(990)} <: 'a`] });
  assert.match(cramped("--stack-size=120", problem).message, /stack/);
});

test("running out of memory is unknown", () => {
  const constraints = `Array.from({ length: 400_000 }, (_, at) => "{x: 'a" + at + "} <: 'b" + at)`;
  const answer = cramped("--wasm-max-mem-pages=320", `{ constraints: ${constraints} }`);
  assert.match(answer.message, /more memory/);
});
