import type { Server } from "./settings.ts";

/** How Spark's JDBC connector logs in. Nothing for a PEM key or a socket, which its driver cannot use. */
export function jdbcOptions(server: Server): Record<string, string> | undefined {
  const { host, port, database = "", username: user, password, sslmode, sslrootcert, schema: currentSchema } = server;
  if (server.sslkey !== undefined || host.startsWith("/")) return undefined;
  const options = {
    url: `jdbc:postgresql://${host.includes(":") ? `[${host}]` : host}:${port}/${encodeURIComponent(database)}`,
    driver: "org.postgresql.Driver",
    ...{ user, password, sslmode, sslrootcert, currentSchema },
  };
  return Object.fromEntries(
    Object.entries(options).flatMap(([key, value]) => (value === undefined ? [] : [[key, value] as const])),
  );
}
