import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { repositoryRoot, scratchFolder, sluice } from "test-support";
import { expect, test } from "vitest";

const cli = join(repositoryRoot, "packages/cli");

async function answer(cache: string): Promise<string> {
  const env = { XDG_CACHE_HOME: cache, NODE_DISABLE_COMPILE_CACHE: "" };
  const { stdout, stderr } = await sluice(["query", "SELECT 6 * 7 AS n", "--format", "csv"], { cwd: cache, env });
  return stdout + stderr;
}

test("compiled code is cached once, and a damaged file is replaced", async () => {
  const cache = scratchFolder();
  expect(await answer(cache)).toBe("n\n42\n");
  const [build] = readdirSync(join(cache, "sluice"));
  const [damaged, ...others] = readdirSync(join(cache, "sluice", build)).map((name) =>
    join(cache, "sluice", build, name),
  );
  const times = () => others.map((path) => statSync(path).mtimeMs);
  const before = times();
  writeFileSync(damaged, readFileSync(damaged).subarray(0, 100));
  expect(await answer(cache)).toBe("n\n42\n");
  expect(statSync(damaged).size).toBeGreaterThan(100);
  expect(before.length).toBeGreaterThan(3);
  expect(times()).toEqual(before);
});

test("a cache folder that others can write to is not used", async () => {
  const cache = scratchFolder();
  mkdirSync(join(cache, "sluice"));
  chmodSync(join(cache, "sluice"), 0o777);
  expect(await answer(cache)).toBe("n\n42\n");
  expect(readdirSync(join(cache, "sluice"))).toEqual([]);
});

test("whatever the bundle takes from a package can be found, and that package is installed with the command", () => {
  const code = readdirSync(join(cli, "dist/chunks"))
    .map((name) => readFileSync(join(cli, "dist/chunks", name), "utf8"))
    .join();
  const libraries = [...code.matchAll(/require\("(@sluice\/[^">]+)>([^"]+)"\)/g)];
  const owners = new Set([...libraries, ...code.matchAll(/sluiceHost\.urlOf\("([^"]+)"/g)].map(([, owner]) => owner));
  const { name, dependencies } = JSON.parse(readFileSync(join(cli, "package.json"), "utf8"));
  expect([name, ...Object.keys(dependencies)]).toEqual(expect.arrayContaining([...owners]));
  expect(libraries.length).toBeGreaterThan(10);
  for (const [, owner, library] of libraries) {
    createRequire(join(repositoryRoot, "packages", owner.replace("@sluice/", ""), "package.json")).resolve(library);
  }
});

test("the YAML parser's debugging variables print nothing", async () => {
  const cwd = scratchFolder({ "sluice.yaml": "engine: polars\n" });
  const { stdout } = await sluice(["query", "SELECT 1 AS n", "--format", "csv"], {
    cwd,
    env: { LOG_STREAM: "app", LOG_TOKENS: "1" },
  });
  expect(stdout).toBe("n\n1\n");
});
