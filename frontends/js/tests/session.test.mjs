import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { InputError, Session, solve } from "hmx";
import { camel, pipe } from "./support.mjs";

/** Requests that use each of the pipe's, some of them wrongly. */
const SCRIPT = [
  { op: "forall", variable: "'u", bound: "Int" },
  { op: "enter" },
  { op: "add", constraints: ["'box <: {size: 'n}", "'n <: Real"] },
  { op: "generalise", term: "'box -> 'n", show: ["'n"], timeout: 60 },
  { op: "instantiate", scheme: 0, origin: { use: 1 }, terms: "tree" },
  { op: "instantiate", scheme: 9 },
  { op: "add", constraints: [{ constraint: "Real <: 'x", origin: { line: 3 } }] },
  { op: "push" },
  { op: "add", constraints: ["'x <: Itn"] },
  { op: "add", constraints: [{ sub: "'x", sup: "Int", origin: "line 4" }] },
  { op: "check" },
  { op: "check", keep_going: true },
  { op: "suspects", weights: [["line 4", 5]] },
  { op: "bounds", term: "'x", terms: "tree" },
  { op: "pop" },
  { op: "pop" },
  { op: "push" },
  { op: "add", constraints: ["'u <: 'y"] },
  { op: "commit" },
  { op: "check", timeout: 60 },
  { op: "value", term: "'x -> 'y" },
  { op: "export", scheme: 0 },
  { op: "import", scheme: { forall: ["'n"], type: "{size: 'n} -> 'n", where: ["'n <: Int"] } },
  { op: "push" },
  { op: "subsume", scheme: 0, declared: 1, origin: { line: 9 }, trusted: true },
  { op: "skolemise", scheme: 1 },
  { op: "check", choices: false },
  { op: "pop", forget: true },
  { op: "declare", order: { Nat: ["Int"] } },
  { op: "forall", variable: "'w", given: ["Eq('w)"] },
  { op: "retract", indices: [0] },
  { op: "add", constraints: ["Eq(Int)", "Eq('w)"] },
  { op: "check" },
  { op: "evidence", indices: [5, 6] },
  { op: "dump" },
];

const QUESTIONS = [
  { op: "is_below", types: ["Int", "Int | Str"] },
  { op: "is_empty", types: ["Int & ~Int"] },
  { op: "are_disjoint", types: ["Int", "Str"], timeout: 60 },
  { op: "union", types: ["Int", "Str", "Int"] },
  { op: "intersection", types: ["Int | Str", "~Str"] },
  { op: "difference", types: ["Int | Str", "Int"], terms: "tree" },
  { op: "simplify", types: ["Int | Bot"] },
];

/** The keys that each method takes as arguments. */
const ARGUMENTS = {
  add: ["constraints"],
  forall: ["variable"],
  value: ["term"],
  bounds: ["term"],
  generalise: ["term"],
  instantiate: ["scheme"],
  export: ["scheme"],
  import: ["scheme"],
  skolemise: ["scheme"],
  subsume: ["scheme", "declared"],
  retract: ["indices"],
  evidence: ["indices"],
  ...Object.fromEntries(QUESTIONS.map(({ op }) => [op, ["types"]])),
};

function send(session, { op, ...keys }) {
  const positional = ARGUMENTS[op] ?? [];
  const others = Object.entries(keys).filter(([key]) => !positional.includes(key));
  const options = Object.fromEntries(others.map(([key, value]) => [camel(key), value]));
  try {
    return { status: "ok", ...session[camel(op)](...positional.map((key) => keys[key]), options) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { status: "error", message: error.message };
  }
}

/** The pipe lists what it knows when it is sent something else. */
function choices(request) {
  return pipe([request])[0].message.split("the choices are ")[1].split(", ");
}

test("the package has every request of the pipe, with every key", () => {
  const declared = (file) => readFileSync(new URL(file, import.meta.resolve("hmx")), "utf8");
  const types = ["session.d.ts", "options.d.ts", "problem.d.ts"].map(declared).join("");
  const code = types.replace(/\/\*.*?\*\//gs, "");
  for (const op of choices({ op: "zzzzzzzz" })) {
    if (!["open", "solve", "close"].includes(op)) {
      assert.equal(typeof Session.prototype[camel(op)], "function", `Session lacks ${op}`);
      assert.ok(
        [...SCRIPT, ...QUESTIONS].some((it) => it.op === op),
        `no test sends ${op}`,
      );
    }
    for (const key of choices({ op, zzzzzzzz: 0 })) {
      if (["op", "id", "session"].includes(key)) continue;
      assert.match(code, new RegExp(`\\b${camel(key)}\\??:`), `the types lack ${key} of ${op}`);
    }
  }
});

/** Sends the requests to both, and gives those that are refused. */
function compare(problem, requests) {
  const session = new Session(problem);
  const [, ...answers] = pipe([{ op: "open", problem }, ...requests]);
  for (const [at, request] of requests.entries()) {
    const { line: _line, column: _column, ...expected } = answers[at];
    assert.deepEqual([request, send(session, request)], [request, expected]);
  }
  return requests.filter((_, at) => answers[at].status === "error").map((it) => it.op);
}

test("each method answers as the pipe does", () => {
  assert.deepEqual(
    compare({ order: { Int: ["Real"] }, traits: ["Eq('a)"], instances: ["Eq(Int)"] }, SCRIPT),
    ["instantiate", "add", "pop"],
  );
  assert.deepEqual(compare({ sets: true }, QUESTIONS), []);
});

test("an origin is any value, and comes back as itself", () => {
  const node = { kind: "call" };
  node.parent = node;
  const named = new (class {
    toString = () => "the $& call";
  })();
  const bare = Object.create(null);
  bare.self = bare;
  const origins = [node, named, bare, Symbol("s"), 5n, () => 0, Number.NaN, 0, false, "", [1]];
  const names = ["Int", ...origins.slice(1).map((_, at) => `'v${at}`), "Bool"];
  const session = new Session();
  session.add(origins.map((origin, at) => ({ sub: names[at], sup: names[at + 1], origin })));
  const answer = session.check({ keepGoing: true });
  for (const found of [answer.origins, answer.conflicts[0].origins]) {
    assert.ok(origins.every((origin, at) => Object.is(found[at], origin)));
  }
  assert.equal(answer.steps[1], "'v0 <: 'v1  (from the $& call)");
  const weights = new Map(origins.map((origin) => [origin, origin === bare ? 1 : 9]));
  assert.equal(session.suspects({ weights }).suspects[0].origin, bare);
  const replayed = solve(JSON.stringify(session.dump().problem));
  assert.deepEqual(replayed.steps, answer.steps);
});

test("forgetting lets go of later origins, and keeps earlier ones", () => {
  const [session, early] = [new Session(), { line: 1 }];
  session.add({ constraint: "Int <: 'a", origin: early });
  for (const late of [{ line: 2 }, early, { line: 3 }]) {
    session.push();
    session.push();
    session.add({ constraint: "'a <: Bool", origin: late });
    session.commit();
    const { origins } = session.check();
    assert.ok(origins[0] === early && origins[1] === late);
    session.pop({ forget: true });
  }
});

test("an error has its path, and changes nothing", () => {
  assert.throws(() => new Session({ order: { A: 1 } }), {
    name: "InputError",
    path: ["order", "A"],
  });
  const session = new Session({ order: { Int: [] } });
  assert.throws(() => session.add(["Int <: 'a", "Itn <: 'a"]), { path: ["constraints", 1] });
  assert.throws(() => session.check({ keepGone: true }), /keep_gone/);
  assert.deepEqual(session.add("Int <: 'a"), { indices: [0] });
});

test("sessions are apart, and a closed one says so", () => {
  const sessions = Array.from(
    { length: 50 },
    (_, at) => new Session({ constraints: [`T${at} <: 'a`] }),
  );
  sessions[0].close();
  sessions[0].close();
  assert.throws(() => sessions[0].check(), /closed/);
  assert.equal(sessions[7].check().status, "sat");
  assert.deepEqual(sessions[7].value("'a"), { value: "T7" });
});
