import { type NativeSource, sql, typeName } from "@sluice/core";
import { TEXT_SETTINGS } from "../connection/connection.ts";
import { jdbcOptions } from "../connection/jdbc.ts";
import type { Server } from "../connection/settings.ts";
import type { Snapshot } from "./scan.ts";

/** Without a fetch size, Spark's driver holds the whole result in memory, and opens no transaction. */
const FETCH_ROWS = 10_000;

/** Spark's JDBC reader, made to join our transaction's snapshot. Nothing where it would not give the same rows. */
export async function nativeSource(
  { connection, from, columns }: Snapshot,
  server: Server,
  preferNtz: boolean,
): Promise<NativeSource | undefined> {
  // Spark cuts a time of day to milliseconds.
  const hasTimes = columns.some(({ storedAs }) => storedAs === "time" || storedAs === "timetz");
  const login = !hasTimes && jdbcOptions({ ...server, database: await connection.value("SELECT current_database()") });
  if (!login) return undefined;
  const snapshot = await connection.value("SELECT pg_export_snapshot()");
  const options = {
    ...login,
    dbtable: from,
    fetchsize: String(FETCH_ROWS),
    preferTimestampNTZ: String(preferNtz),
    // PostgreSQL would apply Spark's operators with its own meaning, such as its collation.
    pushDownPredicate: "false",
    sessionInitStatement: [
      "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY",
      `SET TRANSACTION SNAPSHOT '${snapshot}'`,
      ...TEXT_SETTINGS,
    ].join("; "),
  };
  const hasDates = columns.some(({ type }) => /date|timestamp/.test(typeName(type)));
  return { format: "jdbc", paths: [], options, ...(hasDates && { unless: outsideUtc(login) }) };
}

/** The driver reads dates and times in the zone of its JVM, which it also gives to its session. */
function outsideUtc(login: NativeSource["options"]): NonNullable<NativeSource["unless"]> {
  return {
    source: { format: "jdbc", paths: [], options: { ...login, query: "SELECT current_setting('TimeZone') AS zone" } },
    where: sql`zone NOT IN ('UTC', 'Etc/UTC', 'GMT', 'Etc/GMT')`,
    why: "it has dates or timestamps, and the time zone of Spark's executors is not UTC",
  };
}
