import type { Value } from "@sluice/core";
import { expect, test } from "vitest";
import { picker } from "./seeded.ts";
import { count, openSession, table } from "./session.ts";

const DDL = "id int, p int, o int, x double, y double, n bigint, d decimal(38,0), s string";
const pick = picker(1);
const DOUBLES: Value[] = [null, -0, 0, 1e9 + 0.1, ...count(20, (at) => (at - 7) / 3)];
const ROWS: Value[][] = count(160, (id) => [
  id,
  id % 4,
  pick([null, ...count(25, (at) => at)]),
  pick(id % 4 === 3 ? [...DOUBLES, Number.NaN, Number.POSITIVE_INFINITY] : DOUBLES),
  pick(id % 4 === 2 ? [null, 5] : DOUBLES),
  pick([null, 1n, -6n, 77n, 2n ** 62n, -(2n ** 62n)]),
  pick([null, 3n, 6n * 10n ** 37n, -6n * 10n ** 37n]),
  pick([null, ...count(30, (at) => `s${at}`)]),
]);
const CALLS: string[] = [
  ...["var_pop", "var_samp", "stddev", "stddev_pop", "skewness", "kurtosis", "try_sum"].map((name) => `${name}(x)`),
  ...["corr", "covar_pop", "covar_samp"].map((name) => `${name}(y, x)`),
  ...["intercept", "r2", "slope", "sxx", "sxy", "syy"].map((name) => `regr_${name}(y, x)`),
  ...["bit_and", "bit_or", "bit_xor", "try_sum"].map((name) => `${name}(n)`),
  ...["s", "x", "n", "d", "nvl2(o, array(o), NULL)"].map((value) => `collect_set(${value})`),
  "bit_xor(o)",
  "max_by(s, x)",
  "min_by(id, s)",
  "sum(d)",
  "try_sum(d)",
  "sum(make_ym_interval(0, o))",
];

test.each([
  "RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW",
  "ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW",
  "ROWS BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING",
  "ROWS BETWEEN 5 PRECEDING AND 2 FOLLOWING",
  "RANGE BETWEEN 6 PRECEDING AND 2 PRECEDING",
])("over %s, each aggregate has the bits that it has for the frame's rows alone", async (frame) => {
  const { rows } = await openSession({ t: table(DDL, ROWS, 50) });
  const over = (calls: string[], window: string): string => calls.map((call) => `${call} OVER (${window})`).join(", ");
  const window = `PARTITION BY p ORDER BY o ${frame}`;
  const frames = await rows(`SELECT id, ${over(["collect_list(id)"], window)} FROM t ORDER BY id`);
  // Each frame becomes a partition of peers, which is computed in one step. A row of nulls keeps an empty one.
  const members = frames.flatMap(([owner, ids]) => [
    ...(Array.isArray(ids) ? ids : []).map((id) => [owner, ...ROWS[Number(id)]]),
    [owner, ...count(8, () => null)],
  ]);
  const alone = await openSession({ t: table(`owner int, ${DDL}`, members) });
  const whole = "PARTITION BY owner ORDER BY owner";
  const expected = await alone.rows(
    `SELECT * EXCEPT (id) FROM (SELECT id, ${over(CALLS, whole)} FROM t) WHERE id IS NULL`,
  );
  expect(await rows(`SELECT ${over(CALLS, window)} FROM t ORDER BY id`)).toEqual(expected);
});

test("a running aggregate follows a long partition", async () => {
  const length = 60_000;
  const { rows } = await openSession();
  const calls = ["var_pop(id)", "covar_pop(id, -id)", "max_by(id * 2, id)", "bit_xor(id)"];
  const found = await rows(`SELECT ${calls.map((call) => `${call} OVER (ORDER BY id)`)} FROM range(${length})`);
  const expected = count(length, (id) => {
    const variance = ((id + 1) ** 2 - 1) / 12;
    return [variance, 0 - variance, BigInt(2 * id), BigInt([id, 1, id + 1, 0][id % 4])];
  });
  expect(found).toEqual(expected);
});
