import type { Value } from "@sluice/core";
import { describe, expect, test } from "vitest";
import { picker } from "./seeded.ts";
import { count, openSession, table } from "./session.ts";

type Key = number | null;
type Row = [id: number, a: Key, b: Key];

const DDL = "id int, a double, b double";
const KEYS: Key[] = [null, Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, -0, 0];
const pick = picker(2);
const NUMBERS: number[] = count(60, (at) => at - 30);
function rowsOf(length: number): Row[] {
  return count(length, (id): Row => {
    const a = pick([...KEYS, ...NUMBERS]);
    return [id, a, id % 7 === 0 ? pick([...KEYS, 25]) : (a ?? 0) + pick([-1, 0, 1, 2, 4])];
  });
}
const [LEFT, RIGHT] = [rowsOf(70), rowsOf(150)];

const le = (a: Key, b: Key): boolean => a !== null && b !== null && (a <= b || Number.isNaN(b));
const lt = (a: Key, b: Key): boolean => le(a, b) && !le(b, a);
const eq = (a: Key, b: Key): boolean => le(a, b) && le(b, a);
const plus = (a: Key, more: number): Key => (a === null ? null : a + more);
const CONDITIONS: Record<string, (l: Row, r: Row) => boolean> = {
  "l.a BETWEEN r.a AND r.b": (l, r) => le(r[1], l[1]) && le(l[1], r[2]),
  "r.a BETWEEN l.a AND l.b": (l, r) => le(l[1], r[1]) && le(r[1], l[2]),
  "l.a + 1 BETWEEN r.a - 1 AND r.a + 1": (l, r) => le(plus(r[1], -2), l[1]) && le(l[1], r[1]),
  "l.a < r.b AND r.a < l.b": (l, r) => lt(l[1], r[2]) && lt(r[1], l[2]),
  "l.a > r.a": (l, r) => lt(r[1], l[1]),
  "l.a <= r.a AND l.b <= r.b": (l, r) => le(l[1], r[1]) && le(l[2], r[2]),
  "l.id < r.id AND l.a >= r.a AND l.a < r.b": (l, r) => l[0] < r[0] && le(r[1], l[1]) && lt(l[1], r[2]),
  "l.a >= r.a AND (l.id + r.id) % 67 = 0": (l, r) => le(r[1], l[1]) && (l[0] + r[0]) % 67 === 0,
  "l.a < r.a OR l.b > r.b": (l, r) => lt(l[1], r[1]) || lt(r[2], l[2]),
  "l.a = r.a OR r.b = l.b": (l, r) => eq(l[1], r[1]) || eq(l[2], r[2]),
  "l.a <=> r.b OR l.id = r.id OR l.a = r.a AND l.b = r.b": (l, r) =>
    l[1] === r[2] || eq(l[1], r[2]) || l[0] === r[0] || (eq(l[1], r[1]) && eq(l[2], r[2])),
  "(l.id % 2 = r.id % 3 OR l.a = r.a) AND l.id + r.id > 190": (l, r) =>
    (l[0] % 2 === r[0] % 3 || eq(l[1], r[1])) && l[0] + r[0] > 190,
  "l.a = r.a OR l.id > r.id + 60": (l, r) => eq(l[1], r[1]) || l[0] > r[0] + 60,
  "l.id < r.id - l.id": (l, r) => l[0] < r[0] - l[0],
};

function nestedLoops(type: string, on: (l: Row, r: Row) => boolean): Value[][] {
  const matches = (l: Row): Value[][] => RIGHT.filter((r) => on(l, r)).map((r) => [l[0], r[0]]);
  if (type === "SEMI" || type === "ANTI") {
    return LEFT.filter((l) => matches(l).length > 0 === (type === "SEMI")).map((l) => [l[0]]);
  }
  const keepsLeft = type === "LEFT" || type === "FULL";
  const pairs = LEFT.flatMap((l) => (keepsLeft && matches(l).length === 0 ? [[l[0], null]] : matches(l)));
  const alone = type === "RIGHT" || type === "FULL" ? RIGHT.filter((r) => !LEFT.some((l) => on(l, r))) : [];
  return [...pairs, ...alone.map((r) => [null, r[0]])];
}

describe.each(["INNER", "LEFT", "RIGHT", "FULL", "SEMI", "ANTI"])("a %s join", (type) => {
  test.each(Object.entries(CONDITIONS))("on %s gives what nested loops give, in their order", async (on, matches) => {
    const { rows } = await openSession({ l: table(DDL, LEFT, 25), r: table(DDL, RIGHT, 40) });
    const columns = type === "SEMI" || type === "ANTI" ? "l.id" : "l.id, r.id";
    expect(await rows(`SELECT ${columns} FROM l ${type} JOIN r ON ${on}`)).toEqual(nestedLoops(type, matches));
  });
});

test.each<[string, Value[]]>([
  ["string", ["", "A", "a", "ab", "é", "\uffff", "😀", "😁"]],
  ["binary", [[], [0], [0, 0], [127], [128], [255]].map((bytes) => Uint8Array.from(bytes))],
  ["boolean", [false, true]],
  ["float", [Number.NEGATIVE_INFINITY, -1.5, 0, 0.25, Number.POSITIVE_INFINITY, Number.NaN]],
  ["bigint", [-(2n ** 63n), -1n, 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n - 1n]],
  ["decimal(38,2)", [-(10n ** 37n), -1n, 0n, 10n ** 37n, 10n ** 37n + 1n]],
  ["date", [-400, 0, 1, 19_000]],
  ["timestamp", [-1n, 0n, 1n, 10n ** 15n]],
])("a range of %s follows the type's order", async (type, ascending) => {
  const places = count(40, () => pick(count(ascending.length + 1, (at) => at)));
  const values = places.map((place, id) => [id, ascending[place] ?? null]);
  const { rows } = await openSession({ t: table(`id int, k ${type}`, values) });
  for (const operator of ["<", ">="]) {
    const meets = (a: number, b: number): boolean => Math.max(a, b) < ascending.length && a < b === (operator === "<");
    expect(await rows(`SELECT l.id, r.id FROM t l JOIN t r ON l.k ${operator} r.k`)).toEqual(
      places.flatMap((a, l) => places.flatMap((b, r) => (meets(a, b) ? [[l, r]] : []))),
    );
  }
});

test("a large held side loses no row at the ends of a range, nor where a row's matches span chunks", async () => {
  const { rows } = await openSession();
  const bands = "SELECT id, id * 1001 AS lo, id * 1001 + IF(id = 7, 300000, id % 5 - 1) AS hi FROM range(40)";
  const join = `(${bands}) l LEFT JOIN range(600001) r ON r.id BETWEEN lo AND hi`;
  expect(await rows(`SELECT count(*), min(r.id), max(r.id) FROM ${join} GROUP BY l.id ORDER BY l.id`)).toEqual(
    count(40, (id) => {
      const size = id === 7 ? 300_001 : id % 5;
      return size === 0 ? [1n, null, null] : [size, id * 1001, id * 1001 + size - 1].map(BigInt);
    }),
  );
});

test("joins of billions of pairs end", async () => {
  const { rows } = await openSession();
  const bands = "(SELECT id * 10 AS lo, id * 10 + 19 AS hi FROM range(20000))";
  expect(await rows(`SELECT count(*) FROM range(200000) JOIN ${bands} ON id BETWEEN lo AND hi`)).toEqual([[399_990n]]);
  expect(await rows("SELECT l.id FROM range(100000) l ANTI JOIN range(100000) r ON l.id < r.id")).toEqual([[99_999n]]);
  const either = "l.id = r.id OR l.id = r.id * 2";
  expect(await rows(`SELECT count(*) FROM range(100000) l JOIN range(100000) r ON ${either}`)).toEqual([[149_999n]]);
});

test("a bound is not computed for rows that an earlier test excludes", async () => {
  const { rows } = await openSession();
  const bound = "element_at(array(1, 2), CAST(l.id AS int))";
  const on = `l.id * (r.id + 1) > 0 AND r.id < ${bound}`;
  expect(await rows(`SELECT count(*) FROM range(20) l JOIN range(20) r ON ${on}`)).toEqual([[3n]]);
});
