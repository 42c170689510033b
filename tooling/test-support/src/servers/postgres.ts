import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { chown, readdir, writeFile } from "node:fs/promises";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { unavailable } from "../availability.ts";
import { freePort, HOST } from "./loopback.ts";
import { assignments, type Server, type Settings, startServer } from "./server.ts";

const DEBIAN_FOLDER = "/usr/lib/postgresql";
const NOBODY = { uid: 65534, gid: 65534 };

export interface PostgresServer extends Server {
  readonly host: string;
  readonly port: number;
  readonly database: string;
  readonly username: string;
  /** All of the above, and the password if there is one. */
  readonly url: string;
}

export interface PostgresOptions {
  /** Without one, every connection is trusted. */
  readonly password?: string;
  /** As in postgresql.conf. */
  readonly settings?: Settings;
}

export async function startPostgres({ password, settings }: PostgresOptions = {}): Promise<PostgresServer | undefined> {
  const binaries = await findBinaries().catch((error: unknown) => unavailable("PostgreSQL", String(error)));
  if (binaries === undefined) return undefined;
  const port = await freePort();
  // PostgreSQL refuses to run as root.
  const user = process.getuid?.() === 0 ? NOBODY : undefined;
  const server = await startServer("postgres", async (folder) => {
    if (user) await chown(folder, user.uid, user.gid);
    if (password) await writeFile(join(folder, "password"), password);
    const access = password ? ["--auth=scram-sha-256", "--pwfile=password"] : ["--auth=trust"];
    const cluster = ["--pgdata=data", "--username=postgres", "--encoding=UTF8", "--no-locale", "--no-sync"];
    await promisify(execFile)(join(binaries, "initdb"), [...cluster, ...access], { cwd: folder, ...user });
    const configuration = assignments({
      listen_addresses: HOST,
      port,
      unix_socket_directories: "",
      fsync: "off",
      shared_buffers: "32MB",
      ...settings,
    });
    return {
      command: join(binaries, "postgres"),
      args: ["-D", "data", ...configuration.flatMap((setting) => ["-c", setting])],
      ...(user && { user }),
      // TERM would wait for clients to leave.
      stopSignal: "INT",
      ready: (log) => log.includes("ready to accept connections"),
    };
  });
  const url = `postgres://postgres${password ? `:${encodeURIComponent(password)}` : ""}@${HOST}:${port}/postgres`;
  return { ...server, host: HOST, port, database: "postgres", username: "postgres", url };
}

/** The newest server that the system has: where Debian puts it, or else on the PATH. */
async function findBinaries(): Promise<string> {
  const versions = await readdir(DEBIAN_FOLDER).catch(() => []);
  const debian = versions.sort((a, b) => Number(b) - Number(a)).map((version) => join(DEBIAN_FOLDER, version, "bin"));
  const found = [...debian, ...(process.env.PATH ?? "").split(delimiter)].find((folder) =>
    existsSync(join(folder, "initdb")),
  );
  if (found === undefined) throw new Error("there is no initdb: install the postgresql package");
  return found;
}
