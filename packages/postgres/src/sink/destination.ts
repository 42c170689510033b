import type { Schema } from "@sluice/core";
import type { Connection } from "../connection/connection.ts";
import type { ProgressPlace } from "./progress.ts";
import type { StagedColumn } from "./staging.ts";

/** Where staged rows go: a table, or a statement. All calls are inside a transaction. */
export interface Destination {
  /** The same for all writers that must take turns. */
  readonly identity: string;
  /** How to stage rows of this schema, or nothing if they are to be ignored. It refuses rows that cannot be written. */
  plan(connection: Connection, schema: Schema): Promise<readonly StagedColumn[] | undefined>;
  /** Refuses staged rows that cannot be written. */
  verify(connection: Connection, columns: readonly StagedColumn[]): Promise<void>;
  /** Where a table that serves this write belongs. Quoted. */
  schema(connection: Connection): Promise<string>;
  /** Nothing if there is no table yet. */
  progressPlace(connection: Connection): Promise<ProgressPlace | undefined>;
  apply(connection: Connection, schema: Schema, columns: readonly StagedColumn[]): Promise<void>;
}
