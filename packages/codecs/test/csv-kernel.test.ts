import { parseDdl, rowsOf } from "@sluice/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { batchOf } from "../src/columns/raw-batch.ts";
import { lastBoundary } from "../src/csv/boundary.ts";
import { decode } from "../src/csv/decode.ts";
import type { Rules } from "../src/csv/job.ts";
import { LoadedPiece } from "../src/csv/kernel.ts";
import { survey } from "../src/csv/survey.ts";
import { NONE } from "../src/csv/syntax.ts";
import { tokenize } from "../src/csv/tokenize.ts";
import { valueRulesOf } from "../src/csv/value-rules.ts";

const schema = parseDdl("i int, l bigint, x double, d date, s string");
const PLAIN = [
  ["0", "-7", "2147483647", "-2147483648", '"12"', "-0"],
  ["2147483648", "-999999999999999", "5", ""],
  ["0.1", "-0", "-0.0", "1.234", "1234.567", "0.125", "12345678901234.5", "3", ""],
  ["2024-02-29", "0001-01-01", "2023-08-31", "9999-12-31", "1900-02-28", ""],
  ["a", "é", '"b,c"', 'x"y', "a text that is longer than thirty-two bytes", "back\\slash", " ", ""],
];
const ODD = [
  "",
  '""',
  "007",
  "1.",
  ".5",
  "-",
  "1e3",
  "2147483648",
  "1234567890123456",
  "2023-02-29",
  "2024-04-31",
  "20x4-01-01",
  " 1",
  "NA",
  '"a""b"',
  '"a\\"b"',
  '"a\nb"',
  '"a"b',
  '"open',
  "1,2",
  "\n",
];

const SYNTAX = {
  delimiter: Uint8Array.of(44),
  quote: 34,
  escape: 34,
  comment: NONE,
  multiLine: true,
  carriageReturns: false,
  trimStart: false,
  trimEnd: false,
  asSpark: false,
};

const record = fc.tuple(...PLAIN.map((values) => fc.constantFrom(...values)));
const fault = fc.tuple(fc.nat(7), fc.nat(4), fc.constantFrom(...ODD));
const dialect = fc.record({
  end: fc.constantFrom("\n", "\r\n", "\r"),
  escaper: fc.constantFrom(34, 92),
  multiLine: fc.boolean(),
  asSpark: fc.boolean(),
  nullValues: fc.constantFrom([], [], ["NA"], ["5"]),
});

test("the kernel reads what the TypeScript reader does", () => {
  const property = fc.property(
    fc.array(record, { minLength: 8, maxLength: 8 }),
    fc.array(fault, { maxLength: 2 }),
    dialect,
    (given, faults, { end, escaper, multiLine, asSpark, nullValues }) => {
      const records = given.map((cells) => [...cells]);
      for (const [row, field, text] of faults) records[row][field] = text;
      // One long value makes the piece large enough for the kernel.
      const bytes = Buffer.from(
        [["1", "1", "1", "", "x".repeat(33_000)], ...records].map((cells) => cells.join() + end).join(""),
      );
      const syntax = { ...SYNTAX, escape: escaper, multiLine, asSpark };
      const rules: Rules = {
        ...valueRulesOf(
          { nullValues },
          schema.map(({ name }) => name),
        ),
        syntax,
        width: 5,
        trailingSeparator: false,
        emptyText: "",
      };
      const columns = schema.map((field, at) => ({
        ...field,
        field: at,
        spelling: { mark: ".", order: "dmy" } as const,
      }));
      const read = (piece?: LoadedPiece) => {
        const grid = tokenize(bytes, syntax, { piece });
        const { columns: values, ...rest } = decode(grid, rules, {
          kind: "decode",
          columns,
          permissive: false,
          withFields: false,
        });
        const rows = [...rowsOf(batchOf(schema, values, rest.rowLines.length), schema)];
        return {
          rows,
          ...rest,
          places: grid.places.slice(0, 3 * grid.records),
          findings: survey(grid, rules, { kind: "survey", typed: undefined }),
        };
      };
      const expected = read();
      expect(read(LoadedPiece.of(bytes, syntax) ?? expect.unreachable())).toEqual(expected);

      // Cutting the text at a boundary changes no record.
      const cut = lastBoundary(bytes.subarray(0, -3), syntax);
      const texts = (part: Buffer) => {
        const grid = tokenize(part, syntax);
        return Array.from({ length: grid.records }, (_, at) => grid.textsOf(at).join("|").slice(-200));
      };
      expect(cut).toBeGreaterThan(0);
      expect([...texts(bytes.subarray(0, cut)), ...texts(bytes.subarray(cut))]).toEqual(texts(bytes));
    },
  );
  fc.assert(property, { seed: 19, numRuns: 200 });
});

test("the kernel takes a number or a date only if it reads it as the TypeScript reader does", () => {
  const digits = (most: number) => fc.string({ unit: fc.constantFrom(..."0019"), maxLength: most });
  const two = (most: number) => fc.nat(most).map((value) => String(value).padStart(2, "0"));
  const value = fc.oneof(
    fc
      .tuple(fc.constantFrom("", "-"), digits(10), fc.constantFrom("", ".", "..", "/", ":", "é"), digits(7))
      .map((parts) => parts.join("")),
    fc
      .tuple(fc.constantFrom("0000", "0001", "1900", "2000", "2023", "2024", "-999"), two(13), two(32))
      .map((parts) => parts.join("-")),
  );
  const syntax = SYNTAX;
  const rules: Rules = { ...valueRulesOf({}, []), syntax, width: 2, trailingSeparator: false, emptyText: "" };
  const padding = `${"x".repeat(33_000)},`;
  const property = fc.property(value, fc.constantFrom(...schema.slice(0, 4)), (text, field) => {
    const bytes = Buffer.from(`${padding}${text}\n`);
    const columns = [{ ...field, field: 1, spelling: { mark: ".", order: "dmy" } as const }];
    const read = (piece?: LoadedPiece) => {
      const grid = tokenize(bytes, syntax, { piece });
      const decoded = decode(grid, rules, { kind: "decode", columns, permissive: false, withFields: false });
      const rows = [...rowsOf(batchOf([field], decoded.columns, decoded.rowLines.length), [field])];
      return { rows, findings: survey(grid, rules, { kind: "survey", typed: undefined }) };
    };
    expect(read(LoadedPiece.of(bytes, syntax))).toEqual(read());
  });
  fc.assert(property, { seed: 19, numRuns: 1500 });
});

test("a long text is cut outside quotes, wherever its quotes are", () => {
  const cell = fc.constantFrom(
    "a",
    'a"b',
    '"a"',
    '""',
    '"a""\n"',
    '"\n\n"',
    '"a\\"\nb"',
    '","',
    `"${"x\n".repeat(1500)}"`,
    "y".repeat(3000),
  );
  const property = fc.property(
    fc.array(fc.tuple(cell, cell), { minLength: 5, maxLength: 14 }),
    fc.constantFrom(34, 92),
    fc.nat(3000),
    (records, escaper, cutOff) => {
      const syntax = { ...SYNTAX, escape: escaper };
      const bytes = Buffer.from(records.map((cells) => `${cells.join()}\n`).join(""));
      const grid = tokenize(bytes, syntax);
      const starts = Array.from({ length: grid.records + 1 }, (_, at) => grid.startOf(at));
      const length = Math.max(bytes.length - 1 - cutOff, 0);
      expect(lastBoundary(bytes.subarray(0, length), syntax)).toBe(starts.findLast((start) => start <= length));
    },
  );
  fc.assert(property, { seed: 19, numRuns: 300 });
});
