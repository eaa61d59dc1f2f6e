// Drives the built site in headless Chromium, which is on PATH or named by CHROMIUM.
// HMX_BLESS=1 rewrites the manual's screenshot.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { preview } from "vite";
import { pigeons } from "../tests/hard.mjs";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
let server;
let browser;
let site;

before(async () => {
  const places = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? places.find((path) => existsSync(path));
  assert.ok(
    executablePath,
    "chromium is not on PATH; CHROMIUM may name another browser of its kind",
  );
  server = await preview({ root: here("."), preview: { port: 0 } });
  [site] = server.resolvedUrls.local;
  browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
});

after(async () => {
  await browser?.close();
  await server?.close();
});

/** A page that must report no error, and load nothing from elsewhere. */
async function open(t, address = site, options = {}) {
  const page = await browser.newPage(options);
  const complaints = [];
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (it) => it.type() === "error" && complaints.push(it.text()));
  page.on("request", (it) => it.url().startsWith(site) || complaints.push(it.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(complaints, []);
  });
  await page.goto(address);
  return page;
}

async function verdict(page) {
  await page.waitForSelector('#answer[aria-busy="false"]', { state: "attached" });
  return page.getAttribute("#status", "data-status");
}

const linkTo = (text, language = "problem") => `${site}#${new URLSearchParams({ language, text })}`;
const marks = (page) => page.locator("mark.fault").allTextContents();

test("the first example has its conflict marked and drawn", async (t) => {
  const page = await open(t, site, { viewport: { width: 1320, height: 640 } });
  assert.equal(await verdict(page), "unsat");
  assert.match(await page.textContent("#answer h2"), /Tainted flows into Trusted/);
  assert.match((await marks(page)).join(), /^\{"constraint": "'query <: Trusted".*\}$/);
  assert.ok(await page.locator("#answer img").evaluate((it) => it.decode().then(() => it.width)));
  if (process.env.HMX_BLESS) await page.screenshot({ path: here("../../../docs/playground.png") });
});

test("each example has a sentence, and the verdict that it is meant to show", async (t) => {
  const page = await open(t);
  const files = await page
    .locator("#example optgroup option")
    .evaluateAll((all) => all.map((it) => it.value));
  const failing = {
    "taint.json": "unsat",
    "escape.json": "unsat",
    "mistakes.json": "unsat",
    "missing-case.json": "unsat",
    "count.ml": "ill-typed",
  };
  assert.ok(files.length >= 9);
  for (const file of files) {
    await page.selectOption("#example", file);
    const expected = failing[file] ?? (file.endsWith(".json") ? "sat" : "ok");
    assert.deepEqual([file, await verdict(page)], [file, expected]);
    assert.equal(await page.inputValue("#example"), file);
    assert.match(await page.textContent("#about"), /^\S.*\.$/);
  }
});

test("all solutions can be asked for", async (t) => {
  const page = await open(t);
  await page.selectOption("#example", "optional.json");
  await page.getByLabel("All solutions").check();
  assert.equal(await verdict(page), "sat");
  assert.match(await page.textContent("#answer"), /All solutions.*<: 'first <:/s);
});

test("evidence folds open by keyboard, and a cycle ends", async (t) => {
  const problem = {
    constructors: { Box: ["="] },
    traits: ["Send('a)"],
    instances: ["Send(Node) if Send(Box[Node])", "Send(Box['a]) if Send('a)"],
    constraints: ["Send(Node)"],
  };
  const page = await open(t, linkTo(JSON.stringify(problem)));
  assert.equal(await verdict(page), "sat");
  assert.doesNotMatch(await page.textContent("#answer"), /Box/);
  await page.locator("summary", { hasText: "Send(Node) by instance 0" }).press("Enter");
  await page
    .locator("summary", { hasText: "Send(Box[Node]) by instance 1, with 'a = Node" })
    .press("Enter");
  await page.getByText("Send(Node) as above").waitFor();
});

test("an edit breaks a program, and its link shows the same", async (t) => {
  const page = await open(t);
  await page.selectOption("#example", "shapes.ml");
  assert.equal(await verdict(page), "ok");
  await page.getByLabel("Recursive types").check();
  await page.focus("#source");
  await page.keyboard.press("Control+End");
  await page.keyboard.type("(* é & # + % *) let bad = succ true");
  assert.equal(await verdict(page), "ill-typed");
  assert.deepEqual(await marks(page), ["true"]);

  const shared = await open(t, page.url());
  assert.equal(await verdict(shared), "ill-typed");
  assert.equal(await shared.inputValue("#source"), await page.inputValue("#source"));
  assert.ok(await shared.getByLabel("Recursive types").isChecked());

  await page.selectOption("#example", "taint.json");
  await page.goBack();
  await page.waitForSelector('#status[data-status="ill-typed"]');
});

test("bad input is marked, and the keyboard leads there", async (t) => {
  const page = await open(t, linkTo('{"order": {"Int": []},\n"constraints": ["Int <: Itn"]}'));
  assert.equal(await verdict(page), "error");
  assert.deepEqual(await marks(page), ["Itn"]);
  const stops = [];
  while (!stops.at(-1)?.startsWith("Go to") && stops.length < 10) {
    await page.keyboard.press("Tab");
    stops.push(
      await page.evaluate(
        () =>
          document.activeElement.id ||
          document.activeElement.name ||
          document.activeElement.ariaLabel,
      ),
    );
  }
  assert.deepEqual(stops, [
    "example",
    "share",
    "language",
    "keepGoing",
    "all",
    "source",
    "Go to line 2, column 25",
  ]);
  await page.keyboard.press("Enter");
  const selected = (it) => it.value.slice(it.selectionStart, it.selectionEnd);
  assert.equal(await page.locator("#source:focus").evaluate(selected), "Itn");
});

test("a name that looks like HTML stays text", async (t) => {
  const name = "</text></textarea><b id=planted>&amp;<script>";
  const texts = [
    { constraints: [{ constraint: `\`${name}\` <: Int`, origin: name }] },
    { constraints: [`\`${name}\` <: '\`${name}\``] },
    { constraints: [], [name]: 1 },
  ];
  for (const problem of texts) {
    const page = await open(t, linkTo(JSON.stringify(problem)));
    await verdict(page);
    assert.ok((await page.textContent("#answer")).includes(name));
    assert.equal(await page.locator("#planted, body script").count(), 0);
    await page.locator("img").evaluateAll((all) => Promise.all(all.map((it) => it.decode())));
  }
});

test("a long run can be stopped, and an edit replaces it", async (t) => {
  const page = await open(t, linkTo(JSON.stringify(pigeons())));
  await page.click("#stop");
  assert.equal(await verdict(page), "stopped");
  await page.keyboard.press("Enter");
  await page.waitForSelector("#stop");
  await page.fill("#source", '{"constraints": []}');
  assert.equal(await verdict(page), "sat");
});

test("a link that makes no sense shows the first example", async (t) => {
  const page = await open(t, `${site}#%E0%&language=constructor`);
  assert.equal(await verdict(page), "unsat");
});

test("a narrow screen needs no scrolling sideways, and dark is dark", async (t) => {
  const page = await open(t, site, { viewport: { width: 340, height: 700 }, colorScheme: "dark" });
  await verdict(page);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 340);
  const background = await page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  assert.ok(background.match(/\d+/g).every((part) => part < 64));
});
