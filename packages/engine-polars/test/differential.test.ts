import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { memoryRelation, type Relation, type Value } from "@sluice/core";
import { pythonJudges } from "test-support";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { generateQuery, WRITE_TABLES } from "./generated-queries.ts";
import { parquetTable } from "./parquet-table.ts";
import { count, openSession } from "./session.ts";

const python = await pythonJudges();

/** To search further, set SLUICE_SEEDS to a range such as 100-400. */
const [first, last] = (process.env.SLUICE_SEEDS ?? "0-17").split("-").map(Number);
const SEEDS = count(last - first + 1, (at) => first + at);

const ASK_DUCKDB = `
import duckdb
db = duckdb.connect()
db.sql("SET enable_progress_bar = false")
for name in ["big", "small"]: db.sql(f"CREATE TABLE {name} AS FROM '{given['folder']}/{name}.parquet'")
print(json.dumps([db.sql(query).fetchall() for query in given["queries"]]))
`;

const sorted = (rows: Value[][]) => rows.toSorted((a, b) => Number(a[0] ?? -1) - Number(b[0] ?? -1));

describe.skipIf(!python)("whole plans, split plans, the chunk pipeline, spilling and DuckDB agree", () => {
  const folder = mkdtempSync(join(tmpdir(), "sluice-differential-"));
  const files: Record<string, Relation> = {};
  const inMemory: Record<string, Relation> = {};
  const splitSeeds = new Set<number>();
  let answers: Value[][][];

  beforeAll(async () => {
    await python.json(WRITE_TABLES, folder);
    answers = await python.json(ASK_DUCKDB, {
      folder,
      queries: SEEDS.map((seed) => generateQuery(seed, "duckdb").summary),
    });
    for (const name of ["big", "small"]) {
      files[name] = await parquetTable(join(folder, `${name}.parquet`));
      const { schema } = files[name];
      const batches = [];
      for await (const batch of files[name].scan({ columns: schema })) batches.push(batch);
      inMemory[name] = memoryRelation(schema, batches);
    }
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  test.each(SEEDS)("on query %i", async (seed) => {
    const { summary, excerpt } = generateQuery(seed, "spark");
    const outcomes: (string | undefined)[] = [];
    const whole = await openSession(files, {
      tuning: { leastWholeRows: 1, sliceBytes: 2 ** 21, onWholePlan: (failure) => outcomes.push(failure) },
    });
    const split = await openSession(files, {
      tuning: {
        leastWholeRows: 1,
        wholeBytes: 0,
        operatorBytes: 12 * 2 ** 20,
        onWholePlan(failure, portions) {
          outcomes.push(failure);
          if (portions) splitSeeds.add(seed);
        },
      },
    });
    const chunks = await openSession(inMemory);
    const spilling = await openSession(inMemory, { tuning: { operatorBytes: 3 * 2 ** 20 } });

    const expected = sorted(answers[SEEDS.indexOf(seed)]);
    expect(sorted(await chunks.rows(summary)), summary).toEqual(expected);
    expect(sorted(await whole.rows(summary)), summary).toEqual(expected);
    expect(sorted(await split.rows(summary)), summary).toEqual(expected);
    expect(sorted(await spilling.rows(summary)), summary).toEqual(expected);
    expect(await whole.rows(excerpt), excerpt).toEqual(await chunks.rows(excerpt));
    // A whole plan that fails is replaced without a word, which would make this test compare nothing.
    expect(new Set(outcomes), excerpt).toEqual(new Set([undefined]));
  });

  test("and most of those queries did run as split plans", () => {
    expect(splitSeeds.size).toBeGreaterThan(SEEDS.length / 2);
  });
});
