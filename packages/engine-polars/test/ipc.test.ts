import { arrowType, buildColumn, columnReader, type DataType, parseType, Types, typeName } from "@sluice/core";
import type { Data } from "apache-arrow";
import { expect, test } from "vitest";
import { Frame } from "../src/polars/frame.ts";
import { edgeValues } from "./values.ts";

const FLAT =
  "boolean tinyint smallint int bigint float double decimal(38,10) string binary date timestamp timestamp_ntz";
const TYPES: DataType[] = [
  ...FLAT.split(" ").map((name) => parseType(name)),
  Types.void,
  { kind: "interval" },
  { kind: "interval_day_time", start: "day", end: "second" },
  { kind: "interval_year_month", start: "year", end: "month" },
  Types.struct([]),
  Types.array(Types.void),
  Types.array(Types.struct([])),
  parseType("array<array<string>>"),
  parseType("map<string,struct<a:decimal(5,2),b:array<boolean>>>"),
  parseType("struct<a:boolean,a:string,c:struct<d:map<int,binary>>>"),
];

function expectUnsliced({ offset, length, valueOffsets, children }: Data) {
  expect([offset, valueOffsets?.[0] ?? 0]).toEqual([0, 0]);
  for (const child of children) {
    expect(child.length).toBe(valueOffsets?.[length] ?? length);
    expectUnsliced(child);
  }
}

test.each(TYPES.map((type) => [typeName(type), type] as const))("%s survives Polars, in every slice", (_, type) => {
  const values = [...edgeValues(type), ...edgeValues(type), ...edgeValues(type)];
  const column = buildColumn(values, type);
  const slot = { name: "v", type };
  for (const start of [0, 1, 3, 8, 9].filter((start) => start < values.length)) {
    for (const rows of [0, 1, values.length - start]) {
      const expected = values.slice(start, start + rows);
      const slicedBefore = Frame.fromArrow([slot], [column.slice(start, rows)], rows);
      const slicedAfter = Frame.fromArrow([slot], [column], values.length).slice(start, rows);
      const chosen = Frame.fromArrow([slot], [column], values.length).take(
        Int32Array.from(expected, (value, at) => (value === null && at % 2 ? -1 : start + at)),
      );
      const crossed = Frame.fromArrow([slot], [column], values.length).slice(start, rows);
      crossed.leaveArrow();
      const joined = Frame.concat([slicedBefore.slice(0, rows >> 1), slicedAfter.slice(rows >> 1)]);
      for (const frame of [slicedBefore, slicedAfter, chosen, crossed, joined]) {
        const [
          {
            columns: [back],
          } = { columns: [buildColumn([], type)] },
        ] = frame.toArrow([slot]);
        expect(String(back.type)).toBe(String(arrowType(type)));
        expectUnsliced(back);
        expect(Array.from({ length: back.length }, (_, row) => columnReader(back, type)(row))).toEqual(expected);
      }
    }
  }
});

test("a frame without columns keeps its number of rows", () => {
  const frame = Frame.fromArrow([], [], 5);
  expect(Frame.concat([frame, frame.slice(3), frame.take(new Int32Array(9))], []).rows).toBe(16);
});

test("a wide value that many rows share crosses to Arrow in bounded pieces", () => {
  const frame = Frame.fromValues({ name: "v", type: Types.string }, ["x".repeat(2 ** 20)]).take(new Int32Array(200));
  const pieces = Array.from(frame.toArrow([{ name: "v", type: Types.string }]), (piece) => piece.rows);
  expect(Math.max(...pieces)).toBeLessThanOrEqual(32);
  expect(pieces.reduce((sum, rows) => sum + rows)).toBe(200);
});
