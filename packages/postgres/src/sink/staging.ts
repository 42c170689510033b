// Rows wait in a temporary table until the commit. That holds no lock on anything shared, so the outputs of one run
// cannot block one another, and a foreign key finds the rows of an output that committed just before.
import { childOf, columnReader, type DataType, type Schema } from "@sluice/core";
import type { RecordBatch } from "apache-arrow";
import type { Connection } from "../connection/connection.ts";
import { quote } from "../connection/tables.ts";
import { formatterOf, sqlType } from "./format-value.ts";

export const STAGE = "pg_temp.sluice_stage";

export interface StagedColumn {
  readonly name: string;
  readonly type: DataType;
  /** The type that it is kept in, as SQL. */
  readonly storedAs: string;
  /** A type to read text as, where PostgreSQL would not assign it: a uuid, say. */
  readonly via?: string | undefined;
}

/** A column for each field, of the field's own type. */
export function ownColumns(schema: Schema): StagedColumn[] {
  return schema.map(({ name, type }) => ({ name, type, storedAs: sqlType(type) }));
}

export function definitionsOf(columns: readonly StagedColumn[]): string {
  return columns.map(({ name, storedAs }) => `${quote(name)} ${storedAs}`).join(", ");
}

/** Returns the start of a statement that fills the table from the texts `c0`, `c1` and so on. */
async function createStage(connection: Connection, columns: readonly StagedColumn[]): Promise<string> {
  await connection.run(`CREATE TABLE ${STAGE} (${definitionsOf(columns)}) ON COMMIT DROP`);
  const casts = columns.map(({ type, via }, at) => `c${at}::${sqlType(type)}${via ? `::${via}` : ""}`);
  return `INSERT INTO ${STAGE} SELECT ${casts.join(", ")}`;
}

/** Creates the table and fills it from texts that are in the server. Returns the number of rows. */
export async function stageTexts(
  connection: Connection,
  columns: readonly StagedColumn[],
  from: string,
): Promise<number> {
  return (await connection.run(`${await createStage(connection, columns)} FROM ${from}`)).rowCount ?? 0;
}

const INSERT_CHARACTERS = 4 * 2 ** 20;
const INSERT_ROWS = 16_384;

/** Creates the table and fills it, binding each column as one array. Returns the number of rows. */
export async function stageRows(
  connection: Connection,
  columns: readonly StagedColumn[],
  batches: AsyncIterable<RecordBatch> | Iterable<RecordBatch>,
): Promise<number> {
  const insert = `${await createStage(connection, columns)}
    FROM unnest(${columns.map((_, at) => `$${at + 1}::text[]`).join(", ")}) AS given (${columns.map((_, at) => `c${at}`).join(", ")})`;
  const empty = (): (string | null)[][] => columns.map(() => []);
  // Even with no rows, this refuses a type that cannot be assigned.
  let inserting = connection.run(insert, empty());
  inserting.catch(() => {});
  let [texts, characters, held, rows] = [empty(), 0, 0, 0];
  const flush = async (): Promise<void> => {
    await inserting;
    inserting = connection.run(insert, texts);
    inserting.catch(() => {});
    [texts, characters, held] = [empty(), 0, 0];
  };
  for await (const batch of batches) {
    const readers = columns.map(({ type }, at) => ({
      read: columnReader(childOf(batch.data, at), type),
      format: formatterOf(type),
    }));
    for (let row = 0; row < batch.numRows; row++) {
      readers.forEach(({ read, format }, at) => {
        const text = format(read(row));
        texts[at]?.push(text);
        characters += text?.length ?? 0;
      });
      if (++held >= INSERT_ROWS || characters >= INSERT_CHARACTERS) await flush();
    }
    rows += batch.numRows;
  }
  if (held > 0) await flush();
  await inserting;
  return rows;
}
