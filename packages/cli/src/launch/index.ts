import { join } from "node:path";
import { Chunks } from "./chunks.ts";
import { CodeCache } from "./code-cache.ts";
import { LateOptimizing } from "./late-optimizing.ts";

const folder = join(__dirname, "chunks");
// Each command runs other functions, and only those that have run are compiled, so each has a cache of its own.
const cache = CodeCache.open(folder, process.argv[2]);
const optimizing = new LateOptimizing();
process.on("exit", () => {
  optimizing.end();
  cache?.save();
});
new Chunks(folder, cache, optimizing).load("main.cjs");
