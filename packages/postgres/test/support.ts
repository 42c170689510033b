import {
  batchFromRows,
  type Context,
  collectRows,
  type DatasetReference,
  type Options,
  type OutputRows,
  type Progress,
  parseDdl,
  type ReadOptions,
  type Relation,
  resolveDataset,
  type ScanRequest,
  Sluice,
  type Value,
  type Write,
} from "@sluice/core";
import pg from "pg";
import { type PostgresServer, scratchFolder } from "test-support";
import { onTestFinished } from "vitest";
import plugin from "../src/index.ts";

export const rowsIn = (relation: Relation, request: ScanRequest = { columns: relation.schema }) =>
  collectRows({ schema: request.columns, batches: () => relation.scan(request) });

/** A project whose depot `db` is this server. */
export async function projectOn(server: PostgresServer | undefined, settings: Options = { url: server?.url }) {
  const folder = scratchFolder({
    "sluice.yaml": JSON.stringify({ depots: { db: { type: "postgres", ...settings } } }),
  });
  const context: Context = (await Sluice.create({ folder, plugins: [plugin] })).context;
  const datasetOf = (table: string, options?: Options) => {
    const reference: DatasetReference = {
      locator: { kind: "address", address: `dataos://db:public/${table}` },
      options,
    };
    return resolveDataset(reference, context);
  };

  async function reader(table: string, options?: Options, ddl?: string) {
    const request = {
      dataset: await datasetOf(table, options),
      schema: ddl ? { fields: parseDdl(ddl) } : undefined,
      resumes: false,
    };
    const opened = await (await context.plugins.get("source", "postgres")).open(request, context);
    onTestFinished(() => opened.close());
    const from = await opened.start();
    return async (readOptions: ReadOptions = {}) => opened.read({ from, to: await opened.end(from) }, readOptions);
  }

  async function writer(table: string, write: Write = { mode: "append" }, options?: Options) {
    const opened = await (await context.plugins.get("sink", "postgres")).open(
      { dataset: await datasetOf(table, options), write },
      context,
    );
    onTestFinished(() => opened.close?.());
    const stage = (ddl: string, rows: Value[][]) => {
      const schema = parseDdl(ddl);
      async function* batches() {
        yield batchFromRows(schema, rows);
      }
      return opened.stage({ schema, batches, session: {} } as unknown as OutputRows);
    };
    return {
      stage,
      check: (ddl: string) => opened.check?.(parseDdl(ddl)),
      progress: (key: string) => opened.progress?.(key),
      write: async (ddl: string, rows: Value[][], progress?: Progress) =>
        (await stage(ddl, rows)).commit({ lineage: {}, progress }),
    };
  }

  return {
    reader,
    writer,
    read: async (table: string, options?: Options) => rowsIn(await (await reader(table, options))()),
  };
}

/** Runs SQL through the driver alone, and gives each row as PostgreSQL spells its values. */
export async function ask(server: PostgresServer | undefined, text: string): Promise<unknown[][]> {
  const client = new pg.Client({
    connectionString: server?.url,
    options: "-c TimeZone=UTC -c DateStyle=ISO -c bytea_output=hex",
    types: { getTypeParser: () => (value: unknown) => value },
  });
  await client.connect();
  try {
    return (await client.query({ text, rowMode: "array" })).rows;
  } finally {
    await client.end();
  }
}
