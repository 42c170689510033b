import type { Server } from "./settings.ts";

/** How Spark's JDBC connector logs in. Nothing for a PEM key or a socket, which its driver cannot use. */
export function jdbcOptions(server: Server): Record<string, string> | undefined {
  const { host, port, database = "", username: user, password, sslmode, sslrootcert, schema: currentSchema } = server;
  if (server.sslkey !== undefined || host.startsWith("/")) return undefined;
  // Spark Connect puts the names of a read's options in lower case, in which the driver does not know this one.
  const query = currentSchema === undefined ? "" : `?currentSchema=${encodeURIComponent(currentSchema)}`;
  const options = {
    url: `jdbc:postgresql://${host.includes(":") ? `[${host}]` : host}:${port}/${encodeURIComponent(database)}${query}`,
    driver: "org.postgresql.Driver",
    ...{ user, password, sslmode, sslrootcert },
  };
  return Object.fromEntries(
    Object.entries(options).flatMap(([key, value]) => (value === undefined ? [] : [[key, value] as const])),
  );
}
