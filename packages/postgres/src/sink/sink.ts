import {
  type Commit,
  type Context,
  type Dataset,
  fencedError,
  type NativeTarget,
  type OutputRows,
  readOptions,
  type Schema,
  type Sink,
  type SinkRequest,
  SluiceError,
  type StagedWrite,
  type Write,
  type Writer,
  z,
} from "@sluice/core";
import { Connection } from "../connection/connection.ts";
import { CONNECTION_OPTIONS, type Server, serverOf } from "../connection/settings.ts";
import { tableNameOf } from "../connection/tables.ts";
import type { Destination } from "./destination.ts";
import { type EngineStaged, EngineStaging } from "./engine-staging.ts";
import { readProgress, takeTurn, writeProgress } from "./progress.ts";
import { type StagedColumn, stageRows } from "./staging.ts";
import { StatementDestination } from "./statement-destination.ts";
import { TableDestination } from "./table-destination.ts";

const OPTIONS = z.strictObject({
  ...CONNECTION_OPTIONS,
  dbtable: z.string().optional().describe("A table, in place of the address's."),
  query: z.string().optional().describe("A statement to run for each row, with a `?` for each column."),
  truncate: z.unknown().optional().describe("Spark's. Overwriting always keeps the table."),
  batchsize: z.unknown().optional().describe("Spark's. It has no effect."),
  numPartitions: z.unknown().optional().describe("The most connections that Spark writes through. Default: 8."),
});
const CONNECTIONS = 8;

export const postgresSink: Sink = {
  name: "postgres",
  options: OPTIONS,
  async open({ dataset, write }: SinkRequest, context: Context): Promise<Writer> {
    const options = readOptions(dataset, OPTIONS, context.log);
    const { query, dbtable } = options;
    const lack = unsupportedPart(write, query !== undefined, dataset.conventions);
    if (lack !== undefined) {
      throw new SluiceError("unsupported", `${lack} is not supported for PostgreSQL`, {
        place: dataset.place,
        remedy:
          "Append, overwrite or upsert by key, or append through a statement of your own with the option `query`.",
      });
    }
    // As in Spark, whose JDBC writer has no partitions of its own to replace.
    const mode = write.mode === "overwrite-partitions" ? "overwrite" : write.mode;
    const destination =
      query === undefined
        ? new TableDestination(tableNameOf(dataset, dbtable), { ...write, mode })
        : new StatementDestination(query, dbtable ?? [dataset.collection, dataset.name].filter(Boolean).join("."));
    const server = serverOf(dataset, options, context);
    const connections = z.coerce.number().int().positive().catch(CONNECTIONS).parse(options.numPartitions);
    const engine = new EngineStaging({ server, destination, label: dataset.label, connections }, context);
    return new PostgresWriter(dataset, server, destination, engine);
  },
};

function unsupportedPart(
  { mode, merge, partitionBy, properties, sortBy, schemaChange }: Write,
  hasQuery: boolean,
  conventions: Dataset["conventions"],
): string | undefined {
  if (schemaChange === "replace" && mode !== "overwrite") return "replacing the schema without overwriting the rows";
  if (mode === "overwrite-partitions" && conventions === "sluice") return "overwriting partitions";
  if (merge !== undefined && merge.kind !== "upsert")
    return merge.kind === "clauses" ? "a merge by clauses" : "change capture";
  if (partitionBy?.length) return "partitioning";
  if (Object.keys(properties ?? {}).length > 0) return "setting table properties";
  if (hasQuery && (mode !== "append" || sortBy?.length))
    return `a query with ${mode === "append" ? "a sort order" : `the mode ${mode}`}`;
  return undefined;
}

/** Each write is one transaction, from its first staged row to its progress. */
class PostgresWriter implements Writer {
  readonly #dataset: Dataset;
  readonly #server: Server;
  readonly #destination: Destination;
  readonly #engine: EngineStaging;
  /** Kept between transactions, for a stream's next batch. */
  #idle: Connection | undefined;

  constructor(dataset: Dataset, server: Server, destination: Destination, engine: EngineStaging) {
    this.#dataset = dataset;
    this.#server = server;
    this.#destination = destination;
    this.#engine = engine;
  }

  async check(schema: Schema): Promise<void> {
    const connection = await this.#begin();
    await this.#finish(connection, "ROLLBACK", () =>
      this.#load(connection, schema, (columns) => stageRows(connection, columns, [])),
    );
  }

  async progress(key: string): Promise<string | undefined> {
    const connection = await this.#begin();
    return this.#finish(connection, "ROLLBACK", async () => {
      // A commit that a killed process had already sent may still be running.
      await takeTurn(connection, this.#destination.identity);
      return readProgress(connection, await this.#destination.progressPlace(connection), key);
    });
  }

  async native(schema: Schema): Promise<NativeTarget | undefined> {
    return this.#engine.target(schema);
  }

  async stage(rows: OutputRows): Promise<StagedWrite> {
    const connection = await this.#begin();
    let byEngine: EngineStaged | undefined;
    const fill = async (columns: readonly StagedColumn[]): Promise<number> => {
      byEngine = await this.#engine.stage(connection, columns, rows);
      return byEngine?.rows ?? stageRows(connection, columns, rows.batches());
    };
    const abort = async (): Promise<void> => {
      await connection.close();
      await byEngine?.discard();
    };
    const fail = async (error: unknown): Promise<never> => {
      await abort();
      throw error;
    };
    const staged = await this.#load(connection, rows.schema, fill).catch(fail);
    return {
      rows: staged?.rows ?? 0,
      commit: (commit) =>
        this.#finish(connection, "COMMIT", () => this.#apply(connection, rows.schema, staged?.columns, commit)).catch(
          fail,
        ),
      abort,
    };
  }

  async close(): Promise<void> {
    await this.#idle?.close();
    this.#idle = undefined;
  }

  async #load(
    connection: Connection,
    schema: Schema,
    fill: (columns: readonly StagedColumn[]) => Promise<number>,
  ): Promise<{ readonly columns: readonly StagedColumn[]; readonly rows: number } | undefined> {
    const columns = await this.#destination.plan(connection, schema);
    if (columns === undefined) return undefined;
    const rows = await fill(columns);
    await this.#destination.verify(connection, columns);
    return { columns, rows };
  }

  async #apply(
    connection: Connection,
    schema: Schema,
    columns: readonly StagedColumn[] | undefined,
    { progress }: Commit,
  ): Promise<void> {
    const destination = this.#destination;
    await takeTurn(connection, destination.identity);
    if (progress !== undefined) {
      const stored = await readProgress(connection, await destination.progressPlace(connection), progress.key);
      if (stored !== progress.expected) throw fencedError(this.#dataset.label, progress.key);
    }
    if (columns !== undefined) await destination.apply(connection, schema, columns);
    const place = progress && (await destination.progressPlace(connection));
    if (progress && place) await writeProgress(connection, place, progress.key, progress.next);
  }

  async #begin(): Promise<Connection> {
    const idle = this.#idle;
    this.#idle = undefined;
    const begin = (connection: Connection): Promise<Connection> =>
      closingOnFailure(connection, () => connection.begin("write")).then(() => connection);
    // The server may have ended an idle connection since its last use.
    const reused = idle && (await begin(idle).catch(() => undefined));
    return reused ?? begin(await Connection.open(this.#server));
  }

  async #finish<T>(connection: Connection, ending: "COMMIT" | "ROLLBACK", work: () => Promise<T>): Promise<T> {
    const result = await closingOnFailure(connection, work);
    await closingOnFailure(connection, () => connection.run(ending));
    await this.close();
    this.#idle = connection;
    return result;
  }
}

async function closingOnFailure<T>(connection: Connection, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    await connection.close();
    throw error;
  }
}
