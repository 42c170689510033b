import { cpSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ParquetFile } from "@sluice/codecs/parquet";
import { buildColumn, collectRows, type IndexedBatch, parseDdl, readDataset, rowsOf, Types } from "@sluice/core";
import { storageFor } from "@sluice/storage";
import { describe, expect, test } from "vitest";
import { by, days, micros, openLake } from "./lake.ts";

const DDL = "id int, p string";

describe("modes", () => {
  test("an overwrite replaces everything, even with no rows, and history stays readable", async () => {
    const lake = await openLake();
    await lake.write(
      "t",
      DDL,
      [
        [1, "a"],
        [2, "b"],
      ],
      { partitionBy: [by("p")] },
    );
    await lake.write("t", DDL, [], { mode: "overwrite" });
    expect(await lake.read("t")).toEqual([]);
    const [first, second] = await (await lake.table("t")).history();
    expect(second.summary).toMatchObject({
      operation: "overwrite",
      "deleted-records": "2",
      "total-records": "0",
      "sluice.pipeline": "test",
    });
    for (const options of [
      { versionAsOf: first.id },
      { "snapshot-id": BigInt(first.id) },
      { timestampAsOf: first.committedAt.toISOString() },
    ]) {
      expect(await lake.read("t", options)).toHaveLength(2);
    }
    await expect(lake.read("t", { timestampAsOf: "2001-01-01" })).rejects.toThrow("no snapshot as old as");
    await expect(lake.read("t", { timestampAsOf: "2031-02-30" })).rejects.toThrow("not a time");
  });

  test("a dynamic overwrite replaces only the partitions that get rows, null and hidden ones too", async () => {
    const lake = await openLake();
    const ddl = "id int, t timestamp";
    const at = (time: string) => micros(`2024-01-${time}:00:00Z`);
    await lake.write(
      "t",
      ddl,
      [
        [1, at("01T05")],
        [2, at("02T05")],
        [3, null],
      ],
      { partitionBy: [by("t", "day")] },
    );
    await lake.write(
      "t",
      ddl,
      [
        [4, at("02T23")],
        [5, null],
      ],
      { mode: "overwrite-partitions" },
    );
    await lake.write("t", ddl, [], { mode: "overwrite-partitions" });
    expect(await lake.read("t", { columns: "id int" })).toEqual([[1], [4], [5]]);
  });

  test("error-if-exists and ignore-if-exists hold against a table that appears after staging", async () => {
    const lake = await openLake();
    const refusing = await lake.stage("t", DDL, [[1, "a"]], { mode: "error-if-exists" });
    const ignoring = await lake.stage("t", DDL, [[2, "b"]], { mode: "ignore-if-exists" });
    await lake.write("t", DDL, [[3, "c"]]);
    await expect(refusing.commit()).rejects.toThrow("already exists");
    await ignoring.commit();
    expect(await lake.read("t")).toEqual([[3, "c"]]);
    expect(lake.files("t", ".parquet")).toHaveLength(1);
  });

  test("a branch starts from main, and moves alone", async () => {
    const lake = await openLake();
    await lake.write("t", DDL, [[1, "a"]]);
    await lake.write("t", DDL, [[2, "b"]], { options: { branch: "audit" } });
    await lake.write("t", DDL, [[3, "c"]]);
    expect(await lake.read("t", { branch: "audit" })).toEqual([
      [1, "a"],
      [2, "b"],
    ]);
    expect(await lake.read("t")).toEqual([
      [1, "a"],
      [3, "c"],
    ]);
    await expect(lake.read("t", { branch: "audt" })).rejects.toMatchObject({
      details: { remedy: expect.stringContaining('"audit"') },
    });
  });

  test("staged rows are unseen, and an abort leaves no file", async () => {
    const lake = await openLake();
    const staged = await lake.stage("t", DDL, [[1, "a"]], { partitionBy: [by("p")] });
    expect(await (await lake.table("t")).describe()).toBeUndefined();
    await staged.abort();
    expect(lake.files("t")).toEqual([]);
  });
});

describe("schemas", () => {
  test("columns go by name, at any depth, and are widened", async () => {
    const lake = await openLake();
    const ddl =
      "__metadata map<string,string>, n bigint, d decimal(12,3), t timestamp, s array<struct<a:double,b:string>>, v string";
    await lake.write("t", ddl, []);
    await lake.write("t", "S array<struct<b:string,a:int>>, v void, t date, d decimal(4,1), n tinyint", [
      [[["x", 1], null], null, days("1969-12-31"), -15n, 7],
    ]);
    expect(await lake.read("t")).toEqual([[null, 7n, -1500n, micros("1969-12-31T00:00:00Z"), [[1, "x"], null], null]]);
  });

  test("types that Iceberg lacks get its nearest", async () => {
    const lake = await openLake();
    await lake.write("t", "a tinyint, b smallint, c void, d array<void>", [[-1, 300, null, [null]]]);
    expect((await (await lake.table("t")).describe()).schema).toEqual(
      parseDdl("a int, b int, c string, d array<string>"),
    );
    expect(await lake.read("t")).toEqual([[-1, 300, null, [null]]]);
  });

  test.each([
    ["id bigint, p string", {}, 'the column "id" is int in the table, but bigint in the rows'],
    ["id string, p string", { schemaChange: "evolve" }, 'the column "id" is int in the table, but string in the rows'],
    ["id int, p string, q date", {}, 'a column "q" (date) that the table lacks'],
    ["id int", {}, 'a column "p" (string) that the rows lack'],
    ["id int, p string, ID int", {}, 'two columns named "ID"'],
    [DDL, { partitionBy: [by("pp")] }, 'unknown partition column "pp"'],
    [DDL, { partitionBy: [by("p", "day")] }, 'cannot partition by day of "p", which is string'],
    [DDL, { sortBy: [{ column: "x" }] }, 'unknown sort column "x"'],
    [DDL, { properties: { "write.target-file-size-bytes": "big" } }, '"write.target-file-size-bytes" is "big"'],
    [DDL, { properties: { "write.format.default": "orc" } }, "writes only Parquet"],
  ])("check refuses %s with %j", async (ddl, write, message) => {
    const lake = await openLake();
    await lake.write("t", DDL, []);
    await expect(lake.writer("t", write).then((writer) => writer.check(parseDdl(ddl)))).rejects.toThrow(message);
  });

  test("evolution adds and promotes, and old files and partitions still read and prune", async () => {
    const lake = await openLake();
    await lake.write(
      "t",
      "id int, s struct<a:float>",
      [
        [1, [0.5]],
        [2, null],
      ],
      { partitionBy: [by("id")] },
    );
    await lake.write("t", "id bigint, s struct<b:string,a:double>, n int", [[2n ** 40n, ["x", 0.1], 5]], {
      schemaChange: "evolve",
    });
    expect(await lake.read("t")).toEqual([
      [1n, [0.5, null], null],
      [2n, null, null],
      [2n ** 40n, [0.1, "x"], 5],
    ]);
    expect(
      await lake.read("t", { filter: { kind: "=", column: "id", value: 1n }, columns: "s struct<b:string>" }),
    ).toEqual([[[null]]]);
    await lake.write("t", "id bigint", [[1n]], { mode: "overwrite-partitions", schemaChange: "evolve" });
    expect(await lake.read("t")).toHaveLength(3);
  });

  test("a replaced table can be read as it was, and rolled back", async () => {
    const lake = await openLake();
    await lake.write("t", DDL, [[1, "a"]], { partitionBy: [by("p")] });
    await lake.write("t", "id string, q int", [["x", 2]], {
      mode: "overwrite",
      schemaChange: "replace",
      partitionBy: [by("q")],
    });
    const table = await lake.table("t");
    const [{ id }] = await table.history();
    expect([await lake.read("t"), await lake.read("t", { versionAsOf: id })]).toEqual([[["x", 2]], [[1, "a"]]]);
    await table.rollback(id);
    await lake.write("t", DDL, [[2, "b"]]);
    expect(await lake.read("t")).toEqual([
      [1, "a"],
      [2, "b"],
    ]);
  });

  test("a null in a required column fails the write, which leaves nothing", async () => {
    const lake = await openLake();
    const columns = parseDdl(DDL).map((column) => ({ ...column, required: true }));
    await (await lake.table("t")).create({ columns, partitionBy: [], properties: {} }, { replace: false });
    await expect(
      lake.write("t", DDL, [
        [1, "a"],
        [2, null],
      ]),
    ).rejects.toThrow('the column "p" is required');
    expect(lake.files("t", ".parquet")).toEqual([]);
  });
});

describe("files", () => {
  test("are sorted within each partition, and say so", async () => {
    const lake = await openLake();
    const sortBy = ["p", "id"].map((column) => ({ column, descending: true, nullsFirst: false }));
    await lake.write(
      "t",
      DDL,
      [
        [1, "a"],
        [null, "a"],
        [5, "b"],
        [3, "a"],
        [7, "b"],
      ],
      { partitionBy: [by("p")], sortBy },
    );
    await lake.write("t", DDL, [
      [8, "c"],
      [9, "c"],
    ]);
    const { relation } = await readDataset({ locator: { kind: "path", path: lake.path("t") } }, lake.context);
    const rows = await collectRows({
      schema: relation.schema,
      batches: () => relation.scan({ columns: relation.schema }),
    });
    const idsIn = (partition: string) => rows.filter(([, p]) => p === partition).map(([id]) => id);
    expect(["a", "b", "c"].map(idsIn)).toEqual([
      [3, 1, null],
      [7, 5],
      [9, 8],
    ]);
    expect(lake.metadata("t")["sort-orders"]).toMatchObject([
      { "order-id": 1, fields: [{ "source-id": 2 }, { direction: "desc" }] },
    ]);
  });

  test("roll at the target size", async () => {
    const lake = await openLake();
    const rows = Array.from({ length: 20_000 }, (_, id) => [id, String(Math.sin(id))]);
    await lake.write("t", DDL, rows, { properties: { "write.target-file-size-bytes": "60000" } });
    const sizes = lake.files("t", ".parquet").map((file) => statSync(file).size);
    expect(sizes.length).toBeGreaterThan(2);
    for (const size of sizes.slice(0, -1)) expect(size / 60_000).toBeCloseTo(1.2, 0);
    expect(await lake.read("t", { columns: "id int" })).toHaveLength(rows.length);
  });

  test("a filter opens only the files that partitions and bounds let through", async () => {
    const lake = await openLake();
    for (const id of [1, 5])
      await lake.write(
        "t",
        DDL,
        [
          [id, "a"],
          [id, "b"],
        ],
        { partitionBy: [by("p")] },
      );
    const operands = [
      { kind: ">", column: "id", value: 1 },
      { kind: "in", column: "p", values: ["b", "z"] },
    ];
    for (const file of lake.files("t", ".parquet")) if (file.includes("p=a")) rmSync(file);
    expect(await lake.read("t", { filter: { kind: "and", operands } })).toEqual([[5, "b"]]);
    await expect(lake.read("t")).rejects.toThrow("p=a");
  });
});

describe("a table's folder", () => {
  test("needs no version hint", async () => {
    const lake = await openLake();
    for (const hint of ["1", "junk", "99"]) {
      await lake.write("t", DDL, [[1, hint]]);
      writeFileSync(join(lake.path("t"), "metadata/version-hint.text"), hint);
    }
    expect(await lake.read("t")).toHaveLength(3);
  });

  test("can be copied, and work on the copy leaves the original alone", async () => {
    const lake = await openLake();
    await lake.write("t", DDL, [[1, "a"]]);
    cpSync(lake.path("t"), lake.path("copy"), { recursive: true });
    const before = lake.files("t");
    await lake.write("copy", DDL, [[2, "b"]], { mode: "overwrite" });
    await (await lake.table("copy")).maintain({ kind: "expire", olderThan: new Date(Date.now() + 1000) });
    expect(await lake.read("copy")).toEqual([[2, "b"]]);
    await (await lake.table("copy")).drop();
    expect([lake.files("t"), existsSync(lake.path("copy"))]).toEqual([before, false]);
  });

  test.each([".metadata.json", "-m0.avro"])("a %s file that is cut short is named", async (suffix) => {
    const lake = await openLake();
    await lake.write("t", DDL, [[1, "a"]]);
    const [file] = lake.files("t", suffix);
    writeFileSync(file, readFileSync(file).subarray(0, -20));
    await expect(lake.read("t")).rejects.toMatchObject({ kind: "data", message: expect.stringContaining(file) });
  });
});

describe("more partitions than files that may be open", () => {
  const [partitions, rounds] = [70, 5];
  // So many fields leave room for 64 files.
  const ddl = `id int, p int, text string, ${Array.from({ length: 190 }, (_, at) => `c${at} int`).join()}`;

  test.each([
    ["one file each", 0, partitions],
    ["more files once the waiting batches are too large", 24 << 20, partitions + 6],
  ])("get their rows in order, in %s", async (_, unusedBytes, files) => {
    const lake = await openLake();
    const output = await lake.writer("t", { partitionBy: [by("p")] });
    const given = await lake.outputRows(ddl, []);
    const text = {
      values: buildColumn(["a", "x".repeat(unusedBytes)], Types.string),
      indices: new Int32Array(partitions),
    };
    const numbers = (from: number) => ({
      values: buildColumn(
        Array.from({ length: partitions }, (_, at) => from + at),
        Types.int,
      ),
    });
    async function* indexedBatches(): AsyncGenerator<IndexedBatch> {
      for (let round = 0; round < rounds; round++) {
        const columns = [numbers(round * partitions), numbers(0), text, ...Array(190).fill(numbers(0))];
        yield { length: partitions, columns };
      }
    }
    await output.check(given.schema);
    await (await output.stage({ ...given, indexedBatches })).commit({ lineage: {} });
    expect(lake.files("t", ".parquet")).toHaveLength(files);
    const read = [];
    for (const file of lake.files("t", ".parquet")) {
      const columns = parseDdl("id int, p int");
      for await (const { batch } of (await ParquetFile.open(storageFor("/"), file)).read({ columns })) {
        read.push(...rowsOf(batch, columns));
      }
    }
    expect(read).toHaveLength(partitions * rounds);
    for (let p = 0; p < partitions; p++) {
      const ids = read.filter((row) => row[1] === p).map(([id]) => id);
      expect(ids).toEqual(Array.from({ length: rounds }, (_, round) => round * partitions + p));
    }
  });
});
