import {
  type Context,
  codeOf,
  isSluiceError,
  type NativeTarget,
  type OutputRows,
  type Schema,
  type Session,
  SluiceError,
  type Sql,
  sql,
} from "@sluice/core";
import type { Connection } from "../connection/connection.ts";
import { jdbcOptions } from "../connection/jdbc.ts";
import type { Server } from "../connection/settings.ts";
import type { Destination } from "./destination.ts";
import { formatColumn } from "./format-column.ts";
import { HandoverTable } from "./handover-table.ts";
import { type StagedColumn, stageTexts } from "./staging.ts";

/** A row must fit a page, in which a value's text can take 24 bytes. */
const MOST_COLUMNS = 300;
const TOO_MANY_CONNECTIONS = "53300";

export interface EngineStaged {
  readonly rows: number;
  /** To be called once the transaction has ended without a commit. */
  discard(): Promise<void>;
}

export interface EngineStagingOptions {
  readonly server: Server;
  readonly destination: Destination;
  readonly label: string;
  /** The most that the engine opens at a time. */
  readonly connections: number;
}

/** Has the engine send the rows through JDBC, as the text that `stageRows` would bind. */
export class EngineStaging {
  readonly #options: EngineStagingOptions;
  readonly #context: Context;
  /** Whether the engine can write here, once that has been tried. */
  #reaches: boolean | undefined;

  constructor(options: EngineStagingOptions, context: Context) {
    this.#options = options;
    this.#context = context;
  }

  /** It lacks only the table's name. */
  target(schema: Schema): NativeTarget | undefined {
    return textsOf(schema) && this.#targetIn(this.#options.server.database);
  }

  #targetIn(database: string | undefined): NativeTarget | undefined {
    const { server, connections } = this.#options;
    const login = jdbcOptions({ ...server, database });
    if (login === undefined) return undefined;
    // Without the last, the driver's errors quote whole rows.
    const tuning = { numPartitions: String(connections), reWriteBatchedInserts: "true", logServerErrorDetail: "false" };
    return { format: "jdbc", appends: true, options: { ...login, ...tuning } };
  }

  /** Creates the stage and fills it. Nothing, and no stage, if the engine cannot. A failure closes the connection. */
  async stage(
    connection: Connection,
    columns: readonly StagedColumn[],
    { session, schema, query }: OutputRows,
  ): Promise<EngineStaged | undefined> {
    const texts = session.export && this.#reaches !== false ? textsOf(schema) : undefined;
    const base = texts && this.#targetIn(await connection.value("SELECT current_database()"));
    if (texts === undefined || base === undefined) return undefined;
    const home = await this.#options.destination.schema(connection);
    const handover = (): [HandoverTable, NativeTarget] => {
      const table = new HandoverTable(this.#options.server, home);
      return [table, { ...base, options: { ...base.options, dbtable: table.sql } }];
    };
    this.#reaches ??= await this.#try(connection, session, ...handover());
    if (!this.#reaches) return undefined;

    const [table, target] = handover();
    try {
      await table.create(connection, columns.length);
      const names = sql.join(schema.map((_, at) => sql.id(`v${at}`)));
      const rows = await session.export?.(
        sql`SELECT monotonically_increasing_id() AS place, ${sql.join(texts)} FROM ${sql.group(query)} AS given (${names})`,
        target,
      );
      const found = await stageTexts(connection, columns, `${table.sql} ORDER BY place`);
      if (found !== rows) {
        throw new SluiceError(
          "external",
          `the engine wrote ${rows} rows for ${this.#options.label}, but ${found} arrived`,
          {
            remedy:
              "Nothing was committed. A task that ran twice does this: turn spark.speculation off, and run again.",
            transient: true,
          },
        );
      }
      await connection.run(`DROP TABLE ${table.sql}`);
      return { rows, discard: () => table.discard() };
    } catch (error) {
      await connection.close();
      await table.discard();
      throw error;
    }
  }

  /** Sends one row, which takes the privilege to create a table, the driver's jar, and a way from the executors. */
  async #try(connection: Connection, session: Session, table: HandoverTable, target: NativeTarget): Promise<boolean> {
    try {
      await table.create(connection, 0);
      return (await session.export?.(sql`SELECT 0L AS place`, target)) !== undefined;
    } catch (error) {
      if (!isSluiceError(error) || (error.details.transient && codeOf(error.cause) !== TOO_MANY_CONNECTIONS))
        throw error;
      const { message, details } = error;
      this.#context.log.warn(
        `${this.#options.label} passes through Node: ${message}${details.remedy ? `. ${details.remedy}` : ""}`,
      );
      return false;
    } finally {
      await table.discard();
    }
  }
}

function textsOf(schema: Schema): Sql[] | undefined {
  const texts = schema.flatMap(({ type }, at) => {
    const text = formatColumn(sql.id(`v${at}`), type);
    return text ? [sql`${text} AS ${sql.id(`c${at}`)}`] : [];
  });
  return texts.length > 0 && texts.length <= MOST_COLUMNS && texts.length === schema.length ? texts : undefined;
}
