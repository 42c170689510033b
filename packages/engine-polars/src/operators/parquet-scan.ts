import { stat } from "node:fs/promises";
import { isAbsolute } from "node:path";
import type { ParquetFile } from "@sluice/codecs/parquet";
import { sameType } from "@sluice/core";
import type { Attribute, Scan } from "@sluice/sql";
import type { Field } from "apache-arrow";
import { DateUnit, TimeUnit } from "apache-arrow/enum";
import { DataType } from "apache-arrow/type";
import { nameOf } from "../lower/columns.ts";
import { alias, cast, col, physical } from "../polars/dsl.ts";
import { CHUNK_ROWS, Frame } from "../polars/frame.ts";
import { isNested, storageType } from "../polars/storage-type.ts";
import type { Frames } from "./operator.ts";

/** Under this many bytes a file, on average, opening each file twice costs more than Polars saves. */
const LEAST_FILE_BYTES = 256 << 10;
/** Row groups are read together up to about this size. One that is many times larger is left to the relation. */
const RANGE_BYTES = 64 << 20;

/** Whole row groups of one file. */
interface Range {
  readonly path: string;
  readonly offset: number;
  readonly rows: number;
}

/** How Polars can read the scan's rows by itself, if they are flat columns of large local Parquet files. */
export async function parquetRanges({ relation, output, filter }: Scan): Promise<Range[] | undefined> {
  // With a filter, the relation can skip row groups. A name between ^ and $ is a pattern to Polars.
  const unsafe = ({ name, type }: Attribute): boolean => isNested(type) || type.kind === "void" || /^[*^]/.test(name);
  if (filter || output.length === 0 || output.some(unsafe)) return undefined;
  const source = await relation.native?.({ localParquet: true });
  if (source?.format !== "parquet" || source.select || Object.keys(source.options).length > 0) return undefined;
  if (!source.paths.every((path) => isAbsolute(path))) return undefined;
  try {
    const entries = await Promise.all(source.paths.map((path) => stat(path)));
    const bytes = entries.reduce((sum, entry) => sum + entry.size, 0);
    if (!entries.every((entry) => entry.isFile()) || bytes <= LEAST_FILE_BYTES * entries.length) return undefined;
    const [{ ParquetFile }, { storageFor }] = await Promise.all([
      import("@sluice/codecs/parquet"),
      import("@sluice/storage"),
    ]);
    const ranges: Range[] = [];
    for (const path of source.paths) {
      const file = await ParquetFile.open(storageFor(path), path);
      if (!(await readsAlike(file, output)) || file.rowGroups.some((group) => group.bytes > 4 * RANGE_BYTES))
        return undefined;
      ranges.push(...rangesOf(path, file));
    }
    return ranges;
  } catch {
    // The relation's own reader reports it.
    return undefined;
  }
}

export async function* readParquet({ output }: Scan, ranges: readonly Range[]): Frames {
  const columns = output.map((attribute) => {
    const [value, stored] = [col(attribute.name), storageType(attribute.type)];
    // A string may come as a dictionary, whose physical values would be its codes.
    return alias(cast(stored === "String" || stored === "Binary" ? value : physical(value), stored), nameOf(attribute));
  });
  for (const { path, offset, rows } of ranges) yield Frame.fromParquet(path, offset, rows, columns);
}

async function readsAlike(file: ParquetFile, columns: readonly Attribute[]): Promise<boolean> {
  const hints = await arrowHints(file);
  return (
    file.plain &&
    columns.every(({ name, type }) => {
      const [field, ...namesakes] = file.schema.filter((each) => each.name.toLowerCase() === name.toLowerCase());
      const hint = hints.find((each) => each.name === name);
      return (
        field?.name === name && namesakes.length === 0 && sameType(field.type, type) && !(hint && changesValues(hint))
      );
    })
  );
}

/** The Arrow types that the file's writer noted, which Polars follows and Spark ignores. */
async function arrowHints({ metadata }: ParquetFile): Promise<readonly Field[]> {
  const { RecordBatchReader } = await import("apache-arrow/ipc/reader");
  const encoded = metadata["ARROW:schema"];
  return encoded === undefined ? [] : RecordBatchReader.from(Buffer.from(encoded, "base64")).open().schema.fields;
}

function changesValues({ type, metadata }: Field): boolean {
  if (metadata.has("ARROW:extension:name") || DataType.isDuration(type)) return true;
  if (DataType.isDictionary(type)) return !DataType.isUtf8(type.dictionary) && !DataType.isLargeUtf8(type.dictionary);
  if (DataType.isTimestamp(type)) return type.unit !== TimeUnit.MICROSECOND;
  if (DataType.isDecimal(type)) return type.bitWidth !== 128;
  return DataType.isDate(type) && type.unit !== DateUnit.DAY;
}

function* rangesOf(path: string, file: ParquetFile): Generator<Range> {
  let [offset, rows, bytes] = [0, 0, 0];
  for (const group of file.rowGroups) {
    rows += group.rows;
    bytes += group.bytes;
    if (rows < CHUNK_ROWS * 0.75 && bytes < RANGE_BYTES) continue;
    yield { path, offset, rows };
    [offset, rows, bytes] = [offset + rows, 0, 0];
  }
  if (rows > 0) yield { path, offset, rows };
}
