import { parseDdl } from "@sluice/core";
import { expect, test } from "vitest";
import { Frame } from "../src/polars/frame.ts";
import { count, openSession } from "./session.ts";

// Polars cuts a column of 524,288 values or more into several batches when it hands it over.
test("one list keeps all of very many items", async () => {
  const { rows } = await openSession();
  const query = "SELECT size(array_distinct(transform(sequence(1, 600000), x -> x + int(id)))) FROM range(1)";
  expect(await rows(query)).toEqual([[600_000]]);
});

const items = (id) => Array.from({ length: 300 }, (_, at) => id + at);

test.each([
  ["numbers", "x", (x) => x],
  ["texts and nulls", "IF(x % 7 = 0, NULL, string(x))", (x) => (x % 7 === 0 ? null : String(x))],
  ["structs", "struct(x % 3 = 0, array(x))", (x) => [x % 3 === 0, [x]]],
])("lists of %s keep their items when rows are reordered", async (_, item, expected) => {
  const { rows } = await openSession();
  const found = await rows(
    `SELECT id, transform(sequence(int(id), int(id) + 299), x -> ${item}) FROM range(2000) ORDER BY id DESC`,
  );
  expect(found).toHaveLength(2000);
  const isRight = ([id, list]) => JSON.stringify(list) === JSON.stringify(items(Number(id)).map(expected));
  expect(found.filter((row) => !isRight(row)).map(([id]) => id)).toEqual([]);
});

test.each([
  ["array<array<string>>", (list) => list && [list, null, []]],
  ["struct<l:array<string>>", (list) => [list]],
])("a small slice of a column of %s in Polars has its own values", (ddl, wrap) => {
  const [slot] = parseDdl(`v ${ddl}`);
  const values = count(100, (row) => wrap(row % 5 === 0 ? null : count(row % 3, (at) => `${row}.${at}`)));
  const frame = Frame.fromValues(slot, values);
  frame.leaveArrow();
  expect(frame.slice(41, 11).values(slot)).toEqual(values.slice(41, 52));
});
