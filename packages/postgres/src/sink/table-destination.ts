import { findField, type Schema, SluiceError, unknownName, type Write } from "@sluice/core";
import type { Connection } from "../connection/connection.ts";
import { currentSchema, findTable, quote, type Table, type TableName } from "../connection/tables.ts";
import type { Destination } from "./destination.ts";
import type { ProgressPlace } from "./progress.ts";
import { definitionsOf, ownColumns, STAGE, type StagedColumn } from "./staging.ts";
import { fitTable } from "./table-changes.ts";

export class TableDestination implements Destination {
  readonly identity: string;
  readonly #name: TableName;
  readonly #newTable: string;
  readonly #write: Write;

  constructor(name: TableName, write: Write) {
    // What all spellings of one table share.
    this.identity = String(name.exact.at(-1)).toLowerCase();
    this.#newTable = name.folded.map(quote).join(".");
    this.#name = name;
    this.#write = write;
  }

  async plan(connection: Connection, schema: Schema): Promise<readonly StagedColumn[] | undefined> {
    const table = await findTable(connection, this.#name);
    if (table === undefined) return ownColumns(schema);
    return this.#leavesAlone(table)
      ? undefined
      : (await fitTable(connection, table, schema, this.#write.schemaChange)).columns;
  }

  async verify(connection: Connection, columns: readonly StagedColumn[]): Promise<void> {
    const keys = this.#keys(columns).join(", ");
    if (keys === "") return;
    const repeated = await connection.value(
      `SELECT ROW(${keys}) FROM ${STAGE} GROUP BY ${keys} HAVING count(*) > 1 LIMIT 1`,
    );
    if (repeated === undefined) return;
    throw new SluiceError("data", `several new rows have the key (${keys}) = ${repeated}`, {
      remedy: "Keep one row for each key in a step before this output.",
    });
  }

  async schema(connection: Connection): Promise<string> {
    const named = this.#name.folded.at(-2);
    return (await findTable(connection, this.#name))?.schema ?? (named ? quote(named) : currentSchema(connection));
  }

  async progressPlace(connection: Connection): Promise<ProgressPlace | undefined> {
    const table = await findTable(connection, this.#name);
    return table && { schema: table.schema, oid: table.oid, prefix: "" };
  }

  async apply(connection: Connection, schema: Schema, staged: readonly StagedColumn[]): Promise<void> {
    const { mode, schemaChange, sortBy = [] } = this.#write;
    const table = await findTable(connection, this.#name);
    const target = table?.sql ?? this.#newTable;
    const keys = this.#keys(staged);
    let columns = staged;
    if (table === undefined) {
      const unique = keys.length > 0 ? `, UNIQUE (${keys.join(", ")})` : "";
      await connection.run(`CREATE TABLE ${target} (${definitionsOf(staged)}${unique})`);
    } else {
      if (this.#leavesAlone(table)) return;
      // It waits for other writers, but not for readers, one of which may be this run's own input.
      if (mode !== "append") await connection.run(`LOCK ${target} IN SHARE ROW EXCLUSIVE MODE`);
      if (mode === "overwrite") await connection.run(`DELETE FROM ${target}`);
      const fit = await fitTable(connection, table, schema, schemaChange);
      columns = fit.columns;
      if (fit.actions.length > 0) await alter(connection, target, fit.actions);
    }

    const names = columns.map(({ name }) => quote(name));
    const values = staged.map(({ name }) => `s.${quote(name)}`);
    const order = sortBy.map(
      ({ column, descending, nullsFirst }) =>
        `s.${columnOf(staged, column)} ${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`,
    );
    const insert = (condition: string): Promise<unknown> =>
      connection.run(
        `INSERT INTO ${target} (${names.join(", ")}) SELECT ${values.join(", ")} FROM ${STAGE} s
         WHERE ${condition} ${order.length > 0 ? `ORDER BY ${order.join(", ")}` : ""}`,
      );
    if (keys.length === 0) {
      await insert("true");
      return;
    }
    await connection.run(`ANALYZE ${STAGE}`);
    const targetKeys = this.#keys(columns);
    const matches = (operator: string): string =>
      keys.map((key, at) => `t.${targetKeys[at]} ${operator} s.${key}`).join(" AND ");
    const hasNull = `num_nulls(${keys.map((key) => `s.${key}`).join(", ")}) > 0`;
    const changes = names.flatMap((name, at) => (targetKeys.includes(name) ? [] : [`${name} = ${values[at]}`]));
    // A null key matches a null key. Those rows go apart, since only `=` can use an index or a hash.
    for (const [rows, match] of [
      [`NOT ${hasNull}`, matches("=")],
      [hasNull, matches("IS NOT DISTINCT FROM")],
    ]) {
      if ((await connection.value(`SELECT 1 FROM ${STAGE} s WHERE ${rows} LIMIT 1`)) === undefined) continue;
      if (changes.length > 0)
        await connection.run(`UPDATE ${target} t SET ${changes.join(", ")} FROM ${STAGE} s WHERE ${rows} AND ${match}`);
      await insert(`${rows} AND NOT EXISTS (SELECT FROM ${target} t WHERE ${match})`);
    }
  }

  #keys(columns: Schema): string[] {
    const { merge } = this.#write;
    return merge?.kind === "upsert" ? merge.keys.map((key) => columnOf(columns, key)) : [];
  }

  #leavesAlone(table: Table): boolean {
    if (this.#write.mode !== "error-if-exists") return this.#write.mode === "ignore-if-exists";
    throw new SluiceError("config", `the table ${table.sql} already exists`, {
      remedy: "Append to it, or overwrite it.",
    });
  }
}

function columnOf(columns: Schema, name: string): string {
  const column = findField(columns, name);
  if (column === undefined)
    throw unknownName(
      "column",
      name,
      columns.map((each) => each.name),
    );
  return quote(column.name);
}

/** A change of columns waits for every reader, and would wait for ever if this run reads the table. */
async function alter(connection: Connection, target: string, actions: readonly string[]): Promise<void> {
  await connection.run("SET LOCAL lock_timeout = '30s'");
  await connection.run(`ALTER TABLE ${target} ${actions.join(", ")}`);
}
