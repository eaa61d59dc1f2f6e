// The `js` blocks of each page run, as one module.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { read, scratch } from "./support.mjs";

for (const page of ["docs/javascript.md", "frontends/js/README.md", "README.md"]) {
  test(page, async (t) => {
    const blocks = [...read(page).matchAll(/^```js\n(.*?)^```$/gms)].map((found) => found[1]);
    assert.ok(blocks.length > 0 || page === "README.md");
    const file = join(scratch(t), "page.mjs");
    writeFileSync(file, blocks.join("\n"));
    await import(pathToFileURL(file));
  });
}
