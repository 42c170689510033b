import { buildColumn, makeBatch, memoryRelation, parseDdl, sql, Types, type Value } from "@sluice/core";
import { Data } from "apache-arrow";
import { describe, expect, test } from "vitest";
import { Frame } from "../src/polars/frame.ts";
import { count, openSession, table } from "./session.ts";

/** A table of one column, whose second row is null although its buffers hold a value there, as Arrow allows. */
function withHiddenValue(ddl: string, values: Value[]) {
  const schema = parseDdl(ddl);
  const { type, length, valueOffsets, children } = buildColumn(values, schema[0].type);
  const column = new Data(type, 0, length, 1, [valueOffsets, undefined, Uint8Array.of(0b1111_1101)], children);
  return memoryRelation(schema, [makeBatch(schema, [column], length)]);
}

describe("a value under a null is not seen", () => {
  test("in a struct's field", async () => {
    const t = withHiddenValue("s struct<a:int,b:array<int>>", [
      [1, [1]],
      [2, [2, 2]],
      [3, [3]],
    ]);
    const { rows } = await openSession({ t });
    expect(await rows("SELECT s.a, s.a + 1, s.b FROM t")).toEqual([
      [1, 2, [1]],
      [null, null, null],
      [3, 4, [3]],
    ]);
    expect(await rows("SELECT explode(s.b) FROM t")).toEqual([[1], [3]]);
    expect(await rows("SELECT s.a FROM t LIMIT 2 OFFSET 1")).toEqual([[null], [3]]);
  });

  test("in a list's items", async () => {
    const { rows } = await openSession({ t: withHiddenValue("l array<string>", [["a"], ["b", "c"], ["d"], []]) });
    expect(await rows("SELECT explode(l) FROM t")).toEqual([["a"], ["d"]]);
    expect(await rows("SELECT explode_outer(l) FROM t")).toEqual([["a"], [null], ["d"], [null]]);
  });
});

test("a column that no expression reads reaches the sink without a copy", async () => {
  const schema = parseDdl("id int, l array<struct<s:string>>");
  const lists = buildColumn([[["one"], ["two"]], [["three"]]], schema[1].type);
  const t = memoryRelation(schema, [makeBatch(schema, [buildColumn([1, 2], Types.int), lists], 2)]);
  const { session } = await openSession({ t });
  const result = await session.query(sql`SELECT id + 1, e.s FROM t LATERAL VIEW explode(l) AS e`);
  const buffers = [];
  for await (const batch of result.batches()) buffers.push(batch.data.children[1].values.buffer);
  expect(buffers).toHaveLength(1);
  expect(buffers[0]).toBe(lists.children[0].children[0].values.buffer);
});

test("two strings that are UTF-8 only when joined are bad data", async () => {
  const schema = parseDdl("l array<string>");
  const halves = buildColumn([[Uint8Array.of(0xc3), Uint8Array.of(0xa9)]], Types.array(Types.binary));
  const { rows } = await openSession({ t: memoryRelation(schema, [makeBatch(schema, [halves], 1)]) });
  await expect(rows("SELECT l FROM t")).rejects.toMatchObject({ kind: "data" });
});

test("a few rows that are kept for long let go of the buffer that they were cut from", () => {
  const slot = { name: "v", type: Types.string };
  const values = count(1000, (at) => String(at).padStart(1000));
  const kept = Frame.fromValues(slot, values).slice(500, 2).retained();
  const [{ columns }] = kept.toArrow([slot]);
  expect(columns[0].values.buffer.byteLength).toBe(2000);
  expect(kept.values(slot)).toEqual(values.slice(500, 502));
});

test("an expression over repeated values gives each row its own, also beside an outer join's nulls", async () => {
  const names = ["a", null, "c"];
  const parents = table(
    "id int, name string, items array<int>",
    count(3, (id) => [id, names[id], [0, 1, 2, 3, 4]]),
  );
  const { rows } = await openSession({ parents });
  const found = await rows(`
    SELECT coalesce(upper(l.name), '-'), l.id * 10 + item, coalesce(r.name, '?')
    FROM (SELECT id, name, explode(items) AS item FROM parents) l LEFT JOIN parents r ON item = r.id`);
  const expected = names.flatMap((name, id) =>
    count(5, (item) => [name?.toUpperCase() ?? "-", id * 10 + item, names[item] ?? "?"]),
  );
  expect(found).toEqual(expected);
});
