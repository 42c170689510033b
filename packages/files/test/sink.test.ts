import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import type { Value } from "@sluice/core";
import { storageFor } from "@sluice/storage";
import { pythonJudges } from "test-support";
import { afterEach, describe, expect, it, vi } from "vitest";
import { project, sorted } from "./harness.ts";

const python = await pythonJudges();
const byK = { partitionBy: [{ column: "k", transform: "identity" }] } as const;
const step = (expected: string | undefined, next: string) => ({ key: "p", expected, next });

afterEach(() => vi.restoreAllMocks());

describe.each(["out", "out.parquet", "out.json", "out.json.gz"])("the output %s", (path) => {
  it("appends, overwrites, and shows nothing before the commit", async () => {
    const { read, writer, folder } = await project();
    await (await (await writer(path)).stage("n bigint", [[0n]])).abort();
    expect(readdirSync(folder)).toEqual([]);
    await (await writer(path)).put("n bigint", [[1n]]);
    const staged = await (await writer(path)).stage("n bigint", [[2n]]);
    expect((await read(path)).rows).toEqual([[1n]]);
    await staged.commit({ lineage: {} });
    expect(sorted((await read(path)).rows)).toEqual([[1n], [2n]]);
    await (await writer(path, { mode: "ignore-if-exists" })).put("n bigint", [[3n]]);
    await expect((await writer(path, { mode: "error-if-exists" })).put("n bigint", [[3n]])).rejects.toThrow(
      "exists already",
    );
    expect((await read(path)).rows).toHaveLength(2);
    await (await writer(path, { mode: "overwrite" })).put("s string", []);
    expect(await read(path)).toMatchObject({ columns: "s string", rows: [] });
  });

  it("fences a second instance, and forgets positions with the data", async () => {
    const { read, writer, folder } = await project();
    const out = await writer(path);
    const rivals = await Promise.all([1n, 2n, 3n].map((value) => out.stage("n bigint", [[value]])));
    const results = await Promise.allSettled(
      rivals.map((each) => each.commit({ lineage: {}, progress: step(undefined, "a") })),
    );
    expect(results.map((each) => (each.status === "rejected" ? each.reason.kind : "won")).sort()).toEqual([
      "fenced",
      "fenced",
      "won",
    ]);
    await out.put("n bigint", [], step("a", "b"));
    expect(await out.progress("p")).toBe("b");
    expect((await read(path)).rows).toHaveLength(1);
    rmSync(`${folder}/${path}`, { recursive: true });
    expect(await out.progress("p")).toBeUndefined();
  });

  it("holds the old rows and position or the new ones, at whichever step it dies", async () => {
    const disk = storageFor("/");
    const outcomes = new Set<string | undefined>();
    for (let dying = 0, finished = false; !finished; dying++) {
      const { read, writer } = await project();
      const out = await writer(path, { mode: "overwrite" }, { options: { maxRecordsPerFile: 1 } });
      await out.put("n bigint", [[1n], [2n]], step(undefined, "old"));
      const staged = await out.stage("n bigint", [[3n], [4n]]);
      let calls = 0;
      const running: Promise<unknown>[] = [];
      for (const method of ["create", "move", "delete", "deleteFolder"] as const) {
        const real: (...args: never[]) => Promise<unknown> = disk[method];
        vi.spyOn(disk, method).mockImplementation(((...args: never[]) => {
          if (calls++ >= dying) return Promise.reject(new Error("killed"));
          return running[running.push(real(...args)) - 1];
        }) as never);
      }
      finished = await staged.commit({ lineage: {}, progress: step("old", "new") }).then(
        () => true,
        () => false,
      );
      await Promise.allSettled(running);
      vi.restoreAllMocks();
      const rows = sorted((await read(path)).rows).flat();
      const position = await out.progress("p");
      expect(rows).toEqual(position === "old" ? [1n, 2n] : [3n, 4n]);
      outcomes.add(position);
    }
    expect([...outcomes]).toEqual(["old", "new"]);
  });
});

describe("a folder", () => {
  const odd: Value[][] = ["../../x", "a/b", "..", "é😀 %41=", "null", null, "007"].map((key, at) => [at, key]);

  it("keeps any partition value inside, and gives it back", async () => {
    const { read, writer, folder } = await project();
    await (await writer("t", byK)).put("n int, k string", odd);
    expect(readdirSync(folder)).toEqual(["t"]);
    expect(readdirSync(`${folder}/t`)).toContain("k=..%2F..%2Fx");
    expect(sorted((await read("t")).rows)).toEqual(odd);
  });

  it.skipIf(!python)("is read by DuckDB and pyarrow", async () => {
    const { writer, folder } = await project();
    await (await writer("t", byK)).put("n int, k string", odd);
    const script = `
import duckdb, pyarrow.parquet as pq
print(json.dumps([sorted([r["n"], r["k"]] for r in pq.read_table(given).to_pylist()),
  duckdb.execute("select count(*) from read_parquet(?)", [given + "/**/*.parquet"]).fetchone()[0]]))`;
    expect(await python?.json(script, `${folder}/t`)).toEqual([odd, odd.length]);
  });

  it.each(["parquet", "json"] as const)("fills each partition's %s files to their limit", async (format) => {
    const { read, writer, folder } = await project();
    const rows = Array.from({ length: 10 }, (_, n) => [n, n % 2]);
    await (await writer("t", byK, { format, options: { maxRecordsPerFile: 2 } })).put("n int, k int", rows);
    expect(["k=0", "k=1"].map((part) => readdirSync(`${folder}/t/${part}`).length)).toEqual([3, 3]);
    expect(sorted((await read("t")).rows).map(String)).toEqual(rows.map(String));
  });

  it("replaces only the partitions that get rows", async () => {
    const { read, writer } = await project();
    await (await writer("t", byK)).put("n int, k int", [
      [1, 1],
      [2, 2],
    ]);
    await (await writer("t", { mode: "overwrite-partitions" })).put("n int, k int", [
      [3, 2],
      [4, 3],
    ]);
    expect((await read("t")).rows).toEqual([
      [1, 1],
      [3, 2],
      [4, 3],
    ]);
  });

  it("takes every row of writers that race, and trims its log", async () => {
    const { read, writer, folder } = await project();
    const out = await writer("t");
    await Promise.all(Array.from({ length: 30 }, (_, at) => out.put("n int", [[at]])));
    expect((await read("t")).rows.flat().sort()).toEqual(Array.from({ length: 30 }, (_, at) => at).sort());
    expect(readdirSync(`${folder}/t/_sluice/log`).length).toBeLessThan(25);
  });

  it("refuses what would damage it", async () => {
    const { writer } = await project({ "d/_delta_log/0.json": "{}" });
    await (await writer("t")).put("n int, k int", [[1, 1]]);
    await expect((await writer("t")).put("n string, k int", [])).rejects.toThrow(
      "the column n is int in t, and string in the new rows",
    );
    await expect((await writer("t", byK)).put("n int, k int", [])).rejects.toThrow("not by (k)");
    await expect((await writer("d")).put("n int", [])).rejects.toThrow("a Delta table");
    await expect(writer(".", { mode: "overwrite" })).rejects.toThrow("the project's own files");
  });

  it("overwrites a link, not what it points to", async () => {
    const { writer, folder } = await project({ "other/a.json": "{}" });
    mkdirSync(`${folder}/t`);
    symlinkSync(`${folder}/other`, `${folder}/t/link`);
    await (await writer("t", { mode: "overwrite" })).put("n int", [[1]]);
    expect([existsSync(`${folder}/t/link`), existsSync(`${folder}/other/a.json`)]).toEqual([false, true]);
  });
});

it("leaves nothing beside a file that it only overwrites", async () => {
  const { writer, folder } = await project();
  await (await writer("a.json", { mode: "overwrite" })).put("n int", [[1]]);
  expect(readdirSync(folder)).toEqual(["a.json"]);
  expect(readFileSync(`${folder}/a.json`, "utf8")).toBe('{"n":1}\n');
});
