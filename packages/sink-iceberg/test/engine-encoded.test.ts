import { readdirSync } from "node:fs";
import { join } from "node:path";
import { ParquetWriter } from "@sluice/codecs/parquet";
import { pythonJudges } from "test-support";
import { project } from "test-support/project";
import { afterEach, describe, expect, test, vi } from "vitest";

const python = await pythonJudges();
afterEach(() => void vi.restoreAllMocks());

/** Every type that Polars encodes. One row group has NaNs, and `late` is null in the first ones. */
const WRITE = `
import duckdb
duckdb.sql(f"""COPY (SELECT i::BIGINT AS id, CASE WHEN i % 3 > 0 THEN i % 2 = 0 END AS flag, (i % 100 - 50)::TINYINT AS tiny,
    (i % 1000)::SMALLINT AS small, CASE WHEN i >= 100000 THEN -i::INT END AS late, (i / 4)::FLOAT AS f,
    CASE WHEN i = 70000 THEN 'NaN'::DOUBLE WHEN i % 5 > 0 THEN -(i % 9)::DOUBLE END AS x,
    ((i - 9000) / 100)::DECIMAL(9, 2) AS d9, (i * 1000003 - 77777777)::DECIMAL(18, 4) AS d18,
    CASE WHEN i % 7 > 0 THEN repeat('é', 40) || i END AS s, encode(i::VARCHAR) AS b, DATE '1969-01-01' + (i // 100)::INT AS day,
    TIMESTAMP '2024-01-01' + INTERVAL (i) SECOND AS local, TIMESTAMPTZ '1969-12-31 00:00:00Z' + INTERVAL (i) SECOND AS instant
  FROM range(160000) r(i)) TO '{given}/in.parquet' (ROW_GROUP_SIZE 32768)""")
print("null")`;

const JUDGE = `
import duckdb
from pyiceberg.table import StaticTable
from pyiceberg.expressions import EqualTo, IsNull, LessThan
differing = lambda files: duckdb.sql(f"SELECT count(*) FROM '{given['input']}' one POSITIONAL JOIN '{files}' other WHERE one IS DISTINCT FROM other").fetchone()[0]
table = StaticTable.from_metadata(given["metadata"])
found = lambda where: table.scan(row_filter=where, selected_fields=("id",)).to_arrow().num_rows
print(json.dumps({
    "differing": [differing(files) for files in given["files"]],
    "found": [found(where) for where in [EqualTo("s", "é" * 40 + "99999"), IsNull("late"), LessThan("late", -159990), LessThan("d9", "-89.90"), EqualTo("x", 0.0)]],
    "nans": dict(next(iter(table.scan().plan_files())).file.nan_value_counts),
}))`;

describe.skipIf(!python)("rows that Polars has encoded", () => {
  test("are read back in order from Iceberg, Delta and plain files, and are found by filters", async () => {
    const p = await project({});
    await python.json(WRITE, p.folder);
    const encoded = vi.spyOn(ParquetWriter.prototype, "addEncoded");
    for (const format of ["iceberg", "delta", "parquet"]) {
      encoded.mockClear();
      const { outputs } = await p.run({
        name: format,
        inputs: { t: "in.parquet" },
        outputs: { t: { to: format, format } },
      });
      expect(outputs).toMatchObject([{ rows: 160_000 }]);
      // The rows around the NaN take the usual way.
      const rows = encoded.mock.calls.reduce((sum, [, count]) => sum + count, 0);
      expect([rows > 0, rows < 160_000], format).toEqual([true, true]);
      const filters = "s > concat(repeat('é', 40), '99998') OR late < -159990 OR x > 1 OR tiny = -50 AND small = 0";
      const tables = { t: { locator: { kind: "path", path: format } } };
      expect(await p.rows(`SELECT int(count(*)) FROM t WHERE ${filters}`, { tables })).toEqual([[170]]);
    }
    const metadata = join(p.folder, "iceberg/metadata");
    const judged = await python.json(JUDGE, {
      input: join(p.folder, "in.parquet"),
      files: ["iceberg/data", "delta", "parquet"].map((folder) => join(p.folder, folder, "*.parquet")),
      metadata: join(
        metadata,
        readdirSync(metadata).findLast((name) => name.endsWith(".metadata.json")),
      ),
    });
    // Of the 17,778 multiples of 9, the 3,556 that are also multiples of 5 are null.
    expect(judged).toEqual({ differing: [0, 0, 0], found: [1, 100_000, 9, 10, 14_222], nans: { 6: 0, 7: 1 } });
  });
});
