import { readdirSync } from "node:fs";
import { parseDdl, type Relation, sql } from "@sluice/core";
import { scratchFolder } from "test-support";
import { afterEach, expect, test, vi } from "vitest";
import { parquetTable, written } from "./parquet-table.ts";
import { count, openSession, table } from "./session.ts";

afterEach(() => void vi.unstubAllEnvs());

const DDL = "id int, k int, d decimal(9,2), s string, a string, b string, l array<int>";
/** A tenth of the rows have no key. */
const ROWS = count(3000, (id) => [
  id,
  id % 10 === 4 ? null : (id * 31) % 700,
  id % 9 ? BigInt((id * 17) % 1000) - 500n : null,
  id === 2900 ? "É" : `s${id % 50}`,
  `a${id}`,
  `b${id}`,
  id % 7 ? [id % 3, null] : null,
]);

/** A session that splits every plan, with the number of portions of each plan that ran, and why any failed. */
async function splitSession(wholeBytes = 0) {
  const [portions, failures]: [number[], string[]] = [[], []];
  const onWholePlan = (failure, count) => (failure ? failures.push(failure) : portions.push(count ?? 0));
  const t = await parquetTable(await written(DDL, ROWS, undefined, 40_000));
  const tuning = { leastWholeRows: 1, wholeBytes, operatorBytes: 300_000, onWholePlan };
  return { ...(await openSession({ t }, { tuning })), portions, failures };
}

const inChunks = async (query: string) => (await openSession({ t: table(DDL, ROWS) })).rows(query);
const asSet = (rows: unknown[][]) =>
  rows.map((row) => JSON.stringify(row, (_, value) => (typeof value === "bigint" ? `${value}` : value))).sort();

test.each([
  "SELECT k, l, count(*), sum(d), first(a), last(b), max(s) FROM t GROUP BY k, l",
  "SELECT k, k AS again, collect_list(id), median(id) FROM t GROUP BY 1, 2",
  "SELECT s, count(DISTINCT k), count(DISTINCT l) FILTER (WHERE id > 9), sum(d) FROM t GROUP BY s",
  "SELECT count(DISTINCT k), count(DISTINCT d), count(*), min(a) FROM t",
  "SELECT count(DISTINCT k), count(*), sum(d) FROM t WHERE s = 'none' OR id % 2 = 2",
  "SELECT x.id, y.* FROM t x FULL JOIN t y ON x.k = y.id + 500",
  "SELECT x.id, y.a FROM t x RIGHT JOIN t y ON x.k <=> y.k AND x.d = y.d AND x.id < y.id",
  "SELECT * FROM t x LEFT ANTI JOIN t y ON x.d = y.d AND x.id = y.k",
  "SELECT id, n, count(*) OVER (PARTITION BY k, s) FROM t LEFT JOIN (SELECT k, count(*) AS n FROM t GROUP BY k) USING (k)",
  "SELECT k, lag(id) OVER (PARTITION BY k ORDER BY id % 3) FROM t",
  "SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY k ORDER BY d DESC) AS n FROM t) WHERE n <= 2 AND s > 's2'",
  "SELECT sum(n) FROM (SELECT count(a) * id AS n FROM (SELECT a, id FROM (SELECT max(a) AS a, id FROM t GROUP BY id ORDER BY sum(k)) UNION ALL SELECT b, k FROM t) GROUP BY id)",
  "WITH v AS (SELECT k, sum(d) AS d FROM t GROUP BY k) SELECT * FROM v x JOIN v y ON x.d = y.d UNION ALL SELECT 1, 2, k, d FROM v",
])("a split plan gives the chunk pipeline's rows, and leaves no file: %s", async (query) => {
  const [{ rows, portions, failures }, expected] = [await splitSession(), await inChunks(query)];
  const folder = scratchFolder();
  vi.stubEnv("TMPDIR", folder);
  expect(asSet(await rows(query))).toEqual(asSet(expected));
  expect([failures, portions.some((each) => each > 0), readdirSync(folder)]).toEqual([[], true, []]);
});

test("the first rows in an order are found across portions", async () => {
  const query = "SELECT id % 1500 AS m FROM t GROUP BY 1 ORDER BY sum(d) DESC, m LIMIT 7 OFFSET 2";
  const { rows, portions } = await splitSession();
  expect(await rows(query)).toEqual(await inChunks(query));
  expect(portions).toEqual([1]);
});

test("a subquery is split by itself where the rest fits, which keeps the order of the rows", async () => {
  const query = "SELECT a FROM t WHERE id IN (SELECT id FROM t GROUP BY id, a, b HAVING sum(d) = 1.5)";
  const { rows, portions, failures } = await splitSession(300_000);
  expect(await rows(query)).toEqual(await inChunks(query));
  expect([portions, failures]).toEqual([[1], []]);
});

test("each step's rows are counted once, also where two operators read it", async () => {
  const { rows, session, failures } = await splitSession();
  await session.define("odd", sql`SELECT * FROM t WHERE id % 2 = 1`, { step: "odd" });
  await session.define("tens", sql`SELECT DISTINCT id DIV 10 AS ten FROM odd`, { step: "tens" });
  expect(await rows("SELECT count(*) FROM tens JOIN odd ON id = ten")).toEqual([[150n]]);
  expect(session.statistics().map(({ step, rows }) => `${step} ${rows}`)).toEqual(["odd 1500", "tens 300"]);
  expect(failures).toEqual([]);
});

test("a value that needs a kernel sends a split plan to the chunk pipeline", async () => {
  const query = "SELECT lower(s), k, count(*) FROM t GROUP BY ALL";
  const { rows, failures } = await splitSession();
  expect(asSet(await rows(query))).toEqual(asSet(await inChunks(query)));
  expect(failures).not.toEqual([]);
});

test("a scan that reads no stored column keeps its rows", async () => {
  const path = await written(DDL, ROWS, undefined, 40_000);
  const folders: Relation = {
    schema: parseDdl("part int, added int"),
    scan: () => expect.unreachable(),
    parquetFiles: async ({ columns }) => ({
      files: [1, 2].map((part) => ({
        path,
        columns: columns.map(({ name }) => (name === "part" ? { otherwise: part } : { stored: name })),
      })),
    }),
  };
  const { rows, session, portions, failures } = await splitSession();
  await session.attach("folders", folders);
  expect(await rows("SELECT count(*) FROM t JOIN folders ON id = part")).toEqual([[6000n]]);
  expect(await rows("SELECT count(*) FROM t JOIN folders ON k <=> added AND id = 4")).toEqual([[6000n]]);
  expect([failures, portions.filter((each) => each > 0)]).toEqual([[], [1, 1]]);
});
