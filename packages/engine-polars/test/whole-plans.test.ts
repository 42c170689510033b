import { execFileSync } from "node:child_process";
import { renameSync } from "node:fs";
import { parseDdl, type Relation, sql } from "@sluice/core";
import { describe, expect, test, vi } from "vitest";
import { parquetTable, written } from "./parquet-table.ts";
import { count, openSession, table } from "./session.ts";

const numbers = async (rows: number) =>
  parquetTable(
    await written(
      "n int, s string",
      count(rows, (n) => [n, n === 7000 ? "É" : "A"]),
    ),
  );

/** A session that runs whole plans on tables of any size, with the outcome of each: `ran`, or why it failed. */
async function wholeSession(tables: Record<string, Relation>, options: Parameters<typeof openSession>[1] = {}) {
  const outcomes: string[] = [];
  const tuning = { leastWholeRows: 1, onWholePlan: (failure) => outcomes.push(failure ?? "ran"), ...options.tuning };
  return { ...(await openSession(tables, { ...options, tuning })), outcomes };
}

function planProcesses(): string[] {
  const all = execFileSync("ps", ["-eo", "ppid=,args="], { encoding: "utf8" }).split("\n");
  return all.filter((line) => Number.parseInt(line, 10) === process.pid && line.includes("plan-process"));
}

/** Ten billion pairs, which take minutes to count. */
const ENDLESS = "SELECT sum(a.n * b.n) FROM t a JOIN t b ON a.n % 1 = b.n % 1";

test("explain shows the largest parts that need no kernel", async () => {
  const { session } = await wholeSession({ t: await numbers(10) });
  const text = await session.explain(sql`SELECT soundex(s), count(*) FROM (SELECT s FROM t GROUP BY s) GROUP BY 1
    UNION ALL SELECT s, n FROM t WHERE n > 1 AND soundex(s) = 'A000'`);
  const lines = text.split("\n").map((line) => line.trim());
  const marks = (pattern: RegExp) =>
    lines.filter((line) => pattern.test(line)).map((line) => /Polars plan \d/.test(line));
  expect(marks(/\[kernel\]/)).toEqual([false, false]);
  expect(marks(/^(Scan|Aggregate BY s|Filter n > 1)/)).toEqual([true, true, true, true]);
  expect(new Set(text.match(/Polars plan \d/g)).size).toBe(2);
  expect(planProcesses()).toEqual([]);
});

test("a small table starts no process", async () => {
  const t = await numbers(10);
  expect(await (await openSession({ t })).rows("SELECT sum(n) FROM t")).toEqual([[45n]]);
  expect([t.scans, planProcesses()]).toEqual([1, []]);
});

describe("a value that needs a kernel", () => {
  test("sends an aggregation to the chunk pipeline", async () => {
    const { rows, outcomes } = await wholeSession({ t: await numbers(10_000) });
    expect(await rows("SELECT lower(s), count(*) FROM t GROUP BY 1")).toEqual([
      ["a", 9999n],
      ["é", 1n],
    ]);
    expect(outcomes[0]).not.toBe("ran");
  });

  test("sends only its own slice there, and steps are still counted exactly", async () => {
    const { rows, session, outcomes } = await wholeSession(
      { t: await numbers(10_000) },
      { tuning: { sliceBytes: 8000 } },
    );
    await session.define("even", sql`SELECT n, lower(s) AS s FROM t WHERE n % 2 = 0`, { step: "even" });
    expect(await rows("SELECT n, s FROM even WHERE n % 1000 = 0")).toEqual(
      count(10, (at) => [at * 1000, at === 7 ? "é" : "a"]),
    );
    expect(outcomes.filter((outcome) => outcome !== "ran")).toHaveLength(1);
    expect(outcomes.length).toBeGreaterThan(4);
    expect(session.statistics()).toMatchObject([{ step: "even", rows: 5000 }]);
  });
});

test("the steps inside a whole plan are counted", async () => {
  const { rows, session, outcomes } = await wholeSession({ t: await numbers(1000) });
  await session.define("all", sql`SELECT n FROM t`, { step: "all" });
  await session.define("odd", sql`SELECT n FROM all WHERE n % 2 = 1`, { step: "odd" });
  await session.define("tens", sql`SELECT DISTINCT n DIV 10 AS ten FROM odd`, { step: "tens" });
  expect(await rows("SELECT count(*) FROM tens WHERE ten < 3")).toEqual([[3n]]);
  expect(session.statistics().map(({ step, rows }) => `${step} ${rows}`)).toEqual(["all 1000", "odd 500", "tens 100"]);
  expect(outcomes).toEqual(["ran"]);
});

test("a kept view is read again if that gives the same rows, and kept if not", async () => {
  const { rows, session } = await wholeSession({ t: await numbers(100) });
  await session.define("plain", sql`SELECT n + 1 AS m FROM t`, { keep: true });
  await session.define("random", sql`SELECT n, rand() AS r FROM t`, { keep: true });
  expect(await session.explain(sql`SELECT sum(m) FROM plain`)).toMatch(/Aggregate .*Polars plan/);
  expect(await rows("SELECT sum(m) FROM plain")).toEqual([[5050n]]);
  expect(await rows("SELECT r FROM random")).toEqual(await rows("SELECT r FROM random"));
});

test("a table's files may name columns by id, lack them, or leave them to the partition", async () => {
  const old = await written(
    "was int, gone string",
    [
      [1, "x"],
      [2, "y"],
    ],
    [1, 9],
  );
  const renamed = await written("b int, a int", [[30, 3]], [2, 1]);
  const file = (path: string, part: string | null) => ({
    path,
    a: { stored: 1 },
    b: { stored: 2, otherwise: -1 },
    part: { otherwise: part },
  });
  const t: Relation = {
    schema: parseDdl("a int, b int, part string"),
    scan: () => expect.unreachable(),
    parquetFiles: async ({ columns }) => ({
      files: [file(old, "p"), file(old, "p"), file(renamed, null)].map((each) => ({
        path: each.path,
        columns: columns.map(({ name }) => each[name]),
      })),
    }),
  };
  const { rows, outcomes } = await wholeSession({ t });
  expect(await rows("SELECT * FROM t WHERE a > 1")).toEqual([
    [2, -1, "p"],
    [2, -1, "p"],
    [3, 30, null],
  ]);
  expect(await rows("SELECT part, count(*) FROM t GROUP BY 1")).toEqual([
    ["p", 4n],
    [null, 1n],
  ]);
  expect(await rows("SELECT sum(a), count(*) FROM t WHERE part = 'p' AND b < 0")).toEqual([[6n, 4n]]);
  expect(await rows("SELECT count(*) FROM t WHERE part IS NULL")).toEqual([[1n]]);
  expect(new Set(outcomes)).toEqual(new Set(["ran"]));
});

test.each(["SELECT sum(n) FROM t", "SELECT soundex(s) FROM t LIMIT 3"])(
  "a file that changes during the read fails %s",
  async (query) => {
    const t = await numbers(10);
    const verify = () => Promise.reject(new Error("it has changed"));
    const { rows } = await wholeSession({
      t: { ...t, parquetFiles: async (request) => ({ ...(await t.parquetFiles(request)), verify }) },
    });
    await expect(rows(query)).rejects.toThrow("it has changed");
  },
);

test("a file that is replaced between two tables of a session is read by its new footer", async () => {
  const path = await written("n int", [[1]]);
  const { rows, session } = await wholeSession({ before: await parquetTable(path) });
  expect(await rows("SELECT sum(n) FROM before")).toEqual([[1n]]);
  renameSync(await written("n int, added int", [[2, 3]]), path);
  await session.attach("after", await parquetTable(path));
  expect(await rows("SELECT n, added FROM after")).toEqual([[2, 3]]);
});

test("a join in a whole plan warns of identical right rows, and only of those", async () => {
  const twice = await parquetTable(
    await written(
      "k int, note int",
      count(200, (n) => [n % 100, 0]),
    ),
  );
  const honest = await parquetTable(
    await written(
      "k int, note int",
      count(200, (n) => [n % 100, n]),
    ),
  );
  const { rows, warnings } = await wholeSession({ t: await numbers(100), twice, honest });
  expect(await rows("SELECT count(*) FROM t JOIN honest ON n = k")).toEqual([[200n]]);
  expect(warnings).toEqual([]);
  expect(await rows("SELECT count(*) FROM t JOIN twice ON n = k")).toEqual([[200n]]);
  expect(warnings).toEqual([expect.stringContaining("multiplies its output by about 2.0")]);
});

describe("a running plan", () => {
  test("is stopped by the signal, and its process is gone", async () => {
    const abort = new AbortController();
    const { rows, session } = await wholeSession({ t: await numbers(100_000) }, { signal: abort.signal });
    const stopped = expect(rows(ENDLESS)).rejects.toThrow("stop");
    await vi.waitFor(() => expect(planProcesses()).toHaveLength(1), { timeout: 60_000 });
    abort.abort(new Error("stop"));
    await stopped;
    await session.close();
    expect(planProcesses()).toEqual([]);
  });

  test("is stopped at the memory limit, and the chunk pipeline gives the answer", async () => {
    const t = await numbers(4200);
    const config = { engines: { polars: { memoryLimitMb: Math.ceil(process.memoryUsage.rss() / 2 ** 20) + 260 } } };
    const { rows, session, outcomes } = await wholeSession({ t }, { config });
    // Polars holds all 18 million pairs, in order to count the step's rows.
    await session.define(
      "pairs",
      sql`SELECT bigint(a.n) AS x, bigint(b.n) AS y FROM t a JOIN t b ON a.n % 1 = b.n % 1`,
      { step: "pairs" },
    );
    expect(await rows("SELECT sum(x), max(y) FROM pairs")).toEqual([[4200n * 4199n * 2100n, 4199n]]);
    expect(outcomes[0]).toContain("SIGKILL");
  });
});

test("without a temporary folder, the files are read in this process", async () => {
  const t = await numbers(100);
  vi.stubEnv("TMPDIR", "/no/such/folder");
  const { rows } = await wholeSession({ t });
  expect(await rows("SELECT sum(n) FROM t").finally(vi.unstubAllEnvs)).toEqual([[4950n]]);
});

test("a ranking by keys at the ends of their types, and null, keeps the chunk pipeline's order", async () => {
  const ddl = "id int, a tinyint, b bigint, d decimal(18,2), t timestamp";
  const ends = <T>(low: T, high: T, zero: T, at: number) => [low, null, high, zero][at % 4];
  const values = count(512, (id) => [
    id,
    ends(-128, 127, 0, id),
    ends(-(2n ** 63n), 2n ** 63n - 1n, 0n, id >> 2),
    ends(1n - 10n ** 18n, 10n ** 18n - 1n, 0n, id >> 4),
    ends(-(10n ** 16n), 10n ** 17n, 0n, id >> 6),
  ]);
  const whole = await wholeSession({ t: await parquetTable(await written(ddl, values)) });
  const chunks = await openSession({ t: table(ddl, values) });
  for (const window of [
    "PARTITION BY a ORDER BY b DESC NULLS FIRST",
    "PARTITION BY b ORDER BY d DESC",
    "ORDER BY t NULLS LAST, a DESC",
  ]) {
    const query = `SELECT id, row_number() OVER (${window}), rank() OVER (${window}) FROM t`;
    expect(await whole.rows(query), window).toEqual(await chunks.rows(query));
  }
  expect(whole.outcomes).toEqual(["ran", "ran", "ran"]);
});
