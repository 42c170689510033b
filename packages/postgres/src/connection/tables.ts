import { type Dataset, SluiceError } from "@sluice/core";
import type { Connection } from "./connection.ts";

/** PostgreSQL would cut a longer name short without an error. */
const LONGEST_NAME_BYTES = 63;
const PLAIN = /^[\p{L}_][\p{L}\d_$]*$/u;
const PART = String.raw`("(?:[^"]|"")+"|[\p{L}_][\p{L}\d_$]*)`;
const QUALIFIED = new RegExp(`^(?:${PART}\\.)?${PART}$`, "u");

export function quote(name: string): string {
  if (name === "" || name.includes("\0") || Buffer.byteLength(name) > LONGEST_NAME_BYTES) {
    throw new SluiceError("config", `"${name}" cannot be a name in PostgreSQL`, {
      remedy: `Give it a name of 1 to ${LONGEST_NAME_BYTES} bytes.`,
    });
  }
  return `"${name.replaceAll('"', '""')}"`;
}

/** A table as the user named it: its schema if one was given, and then its name. */
export interface TableName {
  /** With the case as written. It is used if such a table exists. */
  readonly exact: readonly string[];
  /** With plain names in lower case, as SQL reads them. */
  readonly folded: readonly string[];
}

function fold(name: string): string {
  return PLAIN.test(name) ? name.replace(/[A-Z]/g, (letter) => letter.toLowerCase()) : name;
}

/** From the option `dbtable`, which is SQL, or else from the address. */
export function tableNameOf({ collection, name, place }: Dataset, dbtable: string | undefined): TableName {
  if (dbtable === undefined && name) {
    const parts = collection === undefined ? [name] : [collection, name];
    return { exact: parts, folded: parts.map(fold) };
  }
  const [, ...parts] = QUALIFIED.exec(dbtable?.trim() ?? "") ?? [];
  if (parts.length === 0) {
    throw new SluiceError(
      "config",
      dbtable === undefined ? "no table is named" : `"${dbtable}" is not a table's name`,
      {
        place,
        remedy: "Write dataos://DEPOT:SCHEMA/TABLE, or give the option dbtable as schema.table.",
      },
    );
  }
  const names = parts
    .filter((part) => part !== undefined)
    .map((part) => (part.startsWith('"') ? part.slice(1, -1).replaceAll('""', '"') : fold(part)));
  return { exact: names, folded: names };
}

/** Where a new table goes if its name gives no schema. Quoted. */
export async function currentSchema(connection: Connection): Promise<string> {
  return quote((await connection.value("SELECT current_schema()")) ?? "public");
}

export interface Table {
  readonly oid: string;
  /** Quoted. */
  readonly schema: string;
  /** Quoted, with its schema. */
  readonly sql: string;
}

/** Reads the catalog itself: `to_regclass` has a cache, which may lack a table that was made while we waited. */
export async function findTable(connection: Connection, { exact, folded }: TableName): Promise<Table | undefined> {
  const { rows } = await connection.run(
    `SELECT c.oid, n.nspname, c.relname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
     WHERE c.relname IN ($1, $2) AND c.relkind IN ('r', 'p', 'v', 'm', 'f')
       AND CASE WHEN $3::text IS NULL THEN n.nspname = ANY (current_schemas(true)) ELSE n.nspname IN ($3, $4) END
     ORDER BY c.relname <> $1, n.nspname <> $3, array_position(current_schemas(true), n.nspname) LIMIT 1`,
    [exact.at(-1), folded.at(-1), exact.at(-2), folded.at(-2)].map((part) => part ?? null),
  );
  const [oid, schema, name] = rows[0] ?? [];
  return oid && schema && name ? { oid, schema: quote(schema), sql: `${quote(schema)}.${quote(name)}` } : undefined;
}
