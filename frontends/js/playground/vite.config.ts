import { defineConfig } from "vite";

export default defineConfig({
  // So that the site works in any folder of any server.
  base: "./",
  // The package waits for its module at the top level, which only a module may do.
  worker: { format: "es" },
  preview: { host: "localhost", port: 4173 },
});
