// An engine's sessions cannot see our temporary table, so they fill a table that exists only for one write.
import { randomUUID } from "node:crypto";
import { Connection } from "../connection/connection.ts";
import type { Server } from "../connection/settings.ts";
import { takeTurn, tryTurn } from "./progress.ts";

const PREFIX = "sluice_handover_";

/** Its columns are `place`, which orders the rows, and the texts `c0`, `c1` and so on. */
export class HandoverTable {
  /** Quoted, with its schema. */
  readonly sql: string;
  readonly #name = PREFIX + randomUUID().replaceAll("-", "");
  readonly #server: Server;
  readonly #schema: string;

  /** `schema` is quoted. */
  constructor(server: Server, schema: string) {
    this.#server = server;
    this.#schema = schema;
    this.sql = `${schema}.${this.#name}`;
  }

  /** The table is in use for as long as the owner's transaction lasts. Those that killed runs have left are dropped. */
  async create(owner: Connection, columns: number): Promise<void> {
    await takeTurn(owner, this.#name);
    await this.#apart((connection) => this.#dropAbandoned(connection)).catch(() => {});
    await this.#apart(async (connection) => {
      const texts = Array.from({ length: columns }, (_, at) => `, c${at} text`).join("");
      // Unlogged, it is in no publication. With row security and no policy, default grants show nobody its rows.
      await connection.run(`CREATE UNLOGGED TABLE ${this.sql} (place bigint${texts})`);
      await connection.run(`ALTER TABLE ${this.sql} ENABLE ROW LEVEL SECURITY`);
    });
  }

  /** The owner must hold no lock on the table. If this fails, a later write drops it. */
  async discard(): Promise<void> {
    await this.#apart((connection) => connection.run(`DROP TABLE IF EXISTS ${this.sql}`)).catch(() => {});
  }

  async #dropAbandoned(connection: Connection): Promise<void> {
    const { rows } = await connection.run(
      `SELECT relname FROM pg_class WHERE relnamespace = to_regnamespace($1) AND relname ~ $2
         AND relkind = 'r' AND relpersistence = 'u' AND pg_has_role(relowner, 'USAGE')`,
      [this.#schema, `^${PREFIX}[0-9a-f]{32}$`],
    );
    for (const [name] of rows)
      if (name && (await tryTurn(connection, name)))
        await connection.run(`DROP TABLE IF EXISTS ${this.#schema}.${name}`);
  }

  /** In a transaction of its own, whose work other sessions see at once. */
  async #apart(work: (connection: Connection) => Promise<unknown>): Promise<void> {
    const connection = await Connection.open(this.#server);
    try {
      await connection.begin("write");
      // An interrupted task may still be inserting.
      await connection.run("SET LOCAL lock_timeout = '10s'");
      await work(connection);
      await connection.run("COMMIT");
    } finally {
      await connection.close();
    }
  }
}
