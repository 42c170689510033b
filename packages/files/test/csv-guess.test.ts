import { readdirSync } from "node:fs";
import { join } from "node:path";
import { storageFor } from "@sluice/storage";
import { project } from "test-support/project";
import { afterEach, expect, test, vi } from "vitest";

afterEach(() => void vi.restoreAllMocks());

const ROWS = 60_000;
const PADDING = "x".repeat(100);

/** Six megabytes, in which only the last row can differ from the others. */
function csv(usual: string, last = usual, separator = ",") {
  const row = (id: number) => [id, id === ROWS ? last : usual, PADDING].join(separator);
  return `${["id", "v", "note"].join(separator)}\n${Array.from({ length: ROWS }, (_, at) => `${row(at + 1)}\n`).join("")}`;
}

/** Runs a step over the file, and gives its rows with how many times the file's size was read for that. */
async function run(text: string, step: string, input = {}) {
  const p = await project({ "t.csv": text });
  const storage = storageFor(p.folder);
  const stream = storage.stream.bind(storage);
  let bytes = 0;
  vi.spyOn(storage, "stream").mockImplementation(async function* (location, range) {
    for await (const chunk of stream(location, range)) {
      if (location.endsWith("t.csv")) bytes += chunk.length;
      yield chunk;
    }
  });
  const result = await p.run({
    name: "p",
    inputs: { t: { from: "t.csv", resume: false, ...input } },
    steps: { r: step },
    outputs: { r: { to: "out", format: "parquet" } },
  });
  const passes = bytes / text.length;
  expect(result.status).toBe("done");
  expect(readdirSync(join(p.folder, "out")).filter((name) => name.endsWith(".parquet"))).toHaveLength(1);
  return {
    passes,
    rows: await p.rows("SELECT * FROM r", { tables: { r: { locator: { kind: "path", path: "out" } } } }),
  };
}

const LAST = `SELECT typeof(v), string(v) FROM t WHERE id = ${ROWS}`;

test.each([{}, { schema: "id int, v double, note string" }])(
  "a file whose start shows its types is read once: %o",
  async (input) => {
    const { rows, passes } = await run(csv("1.5", "2.25"), LAST, input);
    expect(rows).toEqual([["double", "2.25"]]);
    // The header and the guess take the first three megabytes.
    expect(passes).toBeLessThan(1.8);
  },
);

test.each([
  ["7", "7.5", "double", "7.5"],
  ["7", "3000000000", "bigint", "3000000000"],
  ["7", "007", "string", "007"],
  ["7", "n/a", "string", "n/a"],
  ["2024-01-02", "2024-01-02 03:04:05", "timestamp", "2024-01-02 03:04:05"],
  ["01/01/2024", "02/29/2024", "date", "2024-02-29"],
  ["", "5", "int", "5"],
])("after many rows of %j, one of %j still decides how the column is read", async (usual, last, type, value) => {
  expect((await run(csv(usual, last), LAST)).rows).toEqual([[type, value]]);
});

test("a late decimal comma decides how a declared column is read", async () => {
  const { rows } = await run(csv("7", "1.234,5", ";"), LAST, { schema: "id int, v double, note string" });
  expect(rows).toEqual([["double", "1234.5"]]);
});

test("rows that the run never reads decide the types too", async () => {
  expect((await run(csv("7", "seven"), "SELECT typeof(v), v FROM t LIMIT 1")).rows).toEqual([["string", "7"]]);
});

test("a step that is wrong only for the guessed type runs", async () => {
  const { rows } = await run(csv("true", "2"), `SELECT v + 1 FROM t WHERE id = ${ROWS}`);
  expect(rows).toEqual([[3]]);
});

test("a fault in the last row is reported with its line", async () => {
  await expect(run(csv("7", "7,8"), LAST)).rejects.toMatchObject({
    message: expect.stringContaining("it has 4 fields, not 3"),
    details: { place: { line: ROWS + 1 } },
  });
});
