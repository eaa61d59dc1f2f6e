// A client of `solve serve`: node examples/pipe-client.mjs [PATH-TO-SOLVE]
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";

/** @typedef {{ op: string, [key: string]: unknown }} Request */

const server = spawn(process.argv[2] ?? "solve", ["serve"], { stdio: ["pipe", "pipe", "inherit"] });
const lines = createInterface({ input: server.stdout })[Symbol.asyncIterator]();

/**
 * Answers come in the order of their requests, so the next line is this one's.
 * @param {Request} request
 * @returns {Promise<Record<string, any>>}
 */
async function ask(request) {
  server.stdin.write(JSON.stringify(request) + "\n");
  const { value, done } = await lines.next();
  if (done) throw new Error("the server has ended");
  const answer = JSON.parse(value);
  if (answer.status === "error") throw new Error(answer.message);
  return answer;
}

await ask({ op: "open", problem: { order: { Int: ["Real"], String: [] } } });

// const size = (box) => box.size
await ask({ op: "enter" });
await ask({ op: "add", constraints: ["'box <: {size: 'size}"] });
const { scheme, text } = await ask({ op: "generalise", term: "'box -> 'size" });
console.log(`size: ${text}`);

for (const [line, argument] of ["{size: Int}", "{name: String}", "{size: Real}"].entries()) {
  await ask({ op: "push" });
  const { term } = await ask({ op: "instantiate", scheme });
  await ask({ op: "add", constraints: [{ sub: term, sup: `${argument} -> 'r${line}`, origin: { line } }] });
  const { status, message, origins } = await ask({ op: "check" });
  if (status === "sat") console.log(`size(${argument}): ${(await ask({ op: "value", term: `'r${line}` })).value}`);
  else console.log(`call ${origins.at(-1).line}: ${message}`);
  await ask({ op: status === "sat" ? "commit" : "pop" });
}
server.stdin.end();
