// Spark Connect's relations and commands, encoded. The numbers are those of the protocol's fields.
import { type NativeSource, type NativeTarget, type Schema, type Sql, sql } from "@sluice/core";
import { entries, message } from "./wire.ts";

/** An encoded `Relation`. */
export type Plan = Buffer;

const [UNION, APPEND, ERROR_IF_EXISTS] = [2, 1, 3];

function expression({ text }: Sql): Buffer {
  return message({ 4: message({ 1: text }) });
}

function schemaText(schema: Schema): string {
  return schema.length === 0
    ? "struct<>"
    : sql.join(schema.map(({ name, type }) => sql`${sql.id(name)} ${sql.type(type)}`)).text;
}

/** Spark takes a path without a scheme to be on the cluster's default file system. */
function url(path: string): string {
  return path.startsWith("/") ? `file://${path}` : path;
}

export const plans = {
  sql: ({ text }: Sql): Plan => message({ 10: message({ 1: text }) }),

  empty: (schema: Schema): Plan => message({ 11: message({ 2: schemaText(schema) }) }),

  /** Rows in an Arrow IPC stream. */
  arrow: (stream: Uint8Array): Plan => message({ 11: message({ 1: stream }) }),

  cached: (id: string): Plan => message({ 37: message({ 1: id }) }),

  read({ format, schema, options, paths, select }: NativeSource): Plan {
    const source = message({ 1: format, 2: schema && schemaText(schema), 3: entries(options), 4: paths.map(url) });
    const read = message({ 2: message({ 2: source }) });
    return select ? plans.project(read, select) : read;
  },

  project: (input: Plan, columns: readonly Sql[]): Plan =>
    message({ 3: message({ 1: input, 3: columns.map(expression) }) }),

  filter: (input: Plan, condition: Sql): Plan => message({ 4: message({ 1: input, 2: expression(condition) }) }),

  limit: (input: Plan, rows: number): Plan => message({ 8: message({ 1: input, 2: rows }) }),

  renamed: (input: Plan, names: readonly string[]): Plan => message({ 18: message({ 1: input, 2: names }) }),

  withFieldIds(input: Plan, ids: NativeTarget["fieldIds"]): Plan {
    const aliases = [...(ids ?? [])].map(([name, id]) =>
      message({ 1: expression(sql.id(name)), 2: name, 3: JSON.stringify({ "parquet.field.id": id }) }),
    );
    return aliases.length === 0 ? input : message({ 23: message({ 1: input, 2: aliases }) });
  },

  /** The same rows. Their number comes back with the replies, and then the numbers of the tasks that had any. */
  counted(input: Plan, name: string): Plan {
    // A metric cannot ask for the task's number itself.
    const task = `task_${name}`;
    const numbered = plans.project(input, [sql`*`, sql`spark_partition_id() AS ${sql.id(task)}`]);
    const metrics = [sql`count(1) AS rows`, sql`collect_set(${sql.id(task)}) AS tasks`].map(expression);
    const observed = message({ 1: message({ 2: 1 }), 29: message({ 1: numbered, 2: name, 3: metrics }) });
    return message({ 21: message({ 1: observed, 3: task }) });
  },

  /** A balanced tree, since the server limits how deeply messages nest. */
  union(first: Plan, ...rest: readonly Plan[]): Plan {
    const half = rest.length >> 1;
    const [middle, ...last] = rest.slice(half);
    if (middle === undefined) return first;
    const [left, right] = [plans.union(first, ...rest.slice(0, half)), plans.union(middle, ...last)];
    return message({ 6: message({ 1: left, 2: right, 3: UNION, 4: true }) });
  },
} as const;

export const commands = {
  createView: (name: string, input: Plan): Buffer => message({ 3: message({ 1: input, 2: name, 4: true }) }),

  /** Local and eager: the executors hold the rows, and if one is lost, a query fails and does not compute others. */
  checkpoint: (input: Plan): Buffer => message({ 14: message({ 1: input, 2: true, 3: true }) }),

  write: (input: Plan, { format, path, partitionBy, options, appends }: NativeTarget): Buffer =>
    message({
      2: message({
        1: input,
        2: format,
        3: path && url(path),
        5: appends ? APPEND : ERROR_IF_EXISTS,
        7: partitionBy,
        9: entries(options),
      }),
    }),
} as const;
