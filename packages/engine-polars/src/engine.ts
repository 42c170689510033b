import { type Context, type Engine, readSettings, type Session, type SessionRequest, z } from "@sluice/core";
import { Catalog, sparkDialect } from "@sluice/sql";
import { Runner } from "./execution/runner.ts";
import { explain } from "./explain.ts";
import { checkSparkConf } from "./spark-conf.ts";
import { TUNING, type Tuning } from "./tuning.ts";

const settings = z.strictObject({
  memoryLimitMb: z
    .int()
    .positive()
    .optional()
    .describe("How much memory the process may use. By default, 85% of the machine's or the cgroup's."),
});

async function open(request: SessionRequest, context: Context, tuning: Tuning): Promise<Session> {
  checkSparkConf(request.sparkConf);
  const catalog = new Catalog(request, (plan, schema) => runner.batches(plan, schema));
  const { memoryLimitMb } = readSettings(context.project.section("engines", "polars"), settings.optional()) ?? {};
  const runner = new Runner(context, tuning, memoryLimitMb);
  return {
    attach: async (name, relation) => catalog.attach(name, relation),
    define: (name, query, options) => catalog.define(name, query, options),
    async query(query) {
      const plan = await catalog.resolve(query);
      const schema = plan.output.map(({ name, type }) => ({ name, type }));
      return {
        schema,
        batches: (offer) => runner.batches(plan, schema, offer),
        indexedBatches: (offer) => runner.indexedBatches(plan, offer),
      };
    },
    explain: async (query) => explain(await runner.plan(await catalog.resolve(query))),
    statistics: () => runner.statistics,
    close: () => runner.close(),
  };
}

export function tunedEngine(tuning: Tuning): Engine {
  return {
    name: "polars",
    settings,
    dialect: sparkDialect,
    open: (request, context) => open(request, context, tuning),
  };
}

/** The embedded engine: Spark SQL, compiled by `@sluice/sql` and run on Polars on this machine. */
export const polarsEngine: Engine = tunedEngine(TUNING);
