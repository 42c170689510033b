import { type Schema, SluiceError } from "@sluice/core";
import type { Connection } from "../connection/connection.ts";
import { currentSchema } from "../connection/tables.ts";
import type { Destination } from "./destination.ts";
import type { ProgressPlace } from "./progress.ts";
import { ownColumns, STAGE, type StagedColumn } from "./staging.ts";

/** A `?`, or anything that may hold one that is no placeholder: strings, names, comments and JDBC's `??`. */
const TOKEN =
  /\?\??|(?<![\w$])[Ee]'(?:[^'\\]|\\.|'')*'|'[^']*'|"[^"]*"|--[^\n]*|\/\*.*?\*\/|(?<![\w$])(\$(?:[A-Za-z_]\w*)?\$).*?\1/gs;

/** Runs a user's statement once for each row, with a `?` for each column, as Flare's JDBCQuery does. */
export class StatementDestination implements Destination {
  readonly identity: string;
  readonly #statement: string;
  readonly #placeholders: number;

  /** `name` tells this output's progress from that of other statements. */
  constructor(query: string, name: string) {
    let count = 0;
    this.#statement = query
      .trim()
      .replace(/;$/, "")
      .replace(TOKEN, (token) => (token === "?" ? `$${++count}` : token === "??" ? "?" : token));
    this.#placeholders = count;
    this.identity = name;
  }

  async plan(_connection: Connection, schema: Schema): Promise<readonly StagedColumn[]> {
    if (schema.length === this.#placeholders)
      return ownColumns(schema).map((column, at) => ({ ...column, name: `c${at}` }));
    throw new SluiceError("config", `the query has ${this.#placeholders} placeholders for ${schema.length} columns`, {
      remedy: `Write one ? for each of these, in order: ${schema.map(({ name }) => name).join(", ")}.`,
    });
  }

  /** Has the server check the statement, and then lets go of the locks that this took. */
  async verify(connection: Connection, columns: readonly StagedColumn[]): Promise<void> {
    if (/^call\b/i.test(this.#statement)) return;
    await connection.run("SAVEPOINT sluice");
    await connection.run(
      `PREPARE sluice_check (${columns.map(({ storedAs }) => storedAs).join(", ")}) AS ${this.#statement}`,
    );
    await connection.run("DEALLOCATE sluice_check");
    await connection.run("ROLLBACK TO sluice");
  }

  schema(connection: Connection): Promise<string> {
    return currentSchema(connection);
  }

  async progressPlace(connection: Connection): Promise<ProgressPlace> {
    return { schema: await currentSchema(connection), oid: "0", prefix: `${this.identity} ` };
  }

  /** The loop runs in the server, which spares a round trip for each row. The statement reaches it as a value. */
  async apply(connection: Connection, _schema: Schema, columns: readonly StagedColumn[]): Promise<void> {
    await connection.run("SELECT set_config('sluice.statement', $1, true)", [this.#statement]);
    await connection.run(`DO $$ DECLARE r record; BEGIN
      FOR r IN SELECT * FROM ${STAGE} ORDER BY ctid LOOP
        EXECUTE current_setting('sluice.statement') USING ${columns.map(({ name }) => `r.${name}`).join(", ")};
      END LOOP;
    END $$`);
  }
}
