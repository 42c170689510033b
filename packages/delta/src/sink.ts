import {
  type Context,
  inContext,
  type NativeTarget,
  type OutputRows,
  type Schema,
  type SinkRequest,
  SluiceError,
  type StagedWrite,
  sql,
  type Write,
  type Writer,
} from "@sluice/core";
import { mergedSchema, planMerge } from "@sluice/merge";
import type { Add, Metadata } from "./log/actions.ts";
import { DeltaLog } from "./log/delta-log.ts";
import { protocolFor, requireWritable } from "./log/features.ts";
import type { Snapshot } from "./log/snapshot.ts";
import { exportFiles } from "./native/export-files.ts";
import { planExport } from "./native/plan-export.ts";
import type { OutputOptions } from "./options.ts";
import { partitionFields, partitionText, partitionValue } from "./partition-values.ts";
import { schemaOf, schemaTaking } from "./schema.ts";
import { type WrittenFiles, writeDataFiles } from "./write/data-files.ts";
import { metadataOf, partitionColumns } from "./write/definition.ts";
import { storedProgress } from "./write/progress.ts";
import { draftRowChange } from "./write/row-changes.ts";
import { type Draft, type Operation, Transaction } from "./write/transaction.ts";

export class DeltaWriter implements Writer {
  readonly #log: DeltaLog;
  readonly #write: Write;
  readonly #options: OutputOptions;
  readonly #context: Context;

  constructor({ dataset, write }: SinkRequest, options: OutputOptions, context: Context) {
    const overwrites = write.mode === "overwrite";
    const mode = overwrites && options.partitionOverwriteMode === "dynamic" ? "overwrite-partitions" : write.mode;
    const asked =
      options.overwriteSchema && overwrites ? "replace" : options.mergeSchema ? "evolve" : write.schemaChange;
    if (asked === "replace" && mode !== "overwrite") {
      throw new SluiceError("config", `only a whole overwrite can replace the schema of ${dataset.label}`, {
        place: dataset.place,
      });
    }
    this.#log = new DeltaLog(dataset, context);
    this.#write = { ...write, mode, schemaChange: asked };
    this.#options = options;
    this.#context = context;
  }

  async check(schema: Schema): Promise<void> {
    const base = await this.#log.latest();
    const metadata = this.#metadata(base, schema);
    if (metadata) requireWritable({ metadata, protocol: protocolFor(metadata, base?.protocol) }, this.#log.label);
  }

  async progress(key: string): Promise<string | undefined> {
    return storedProgress(this.#log, await this.#log.latest(), key);
  }

  async native(schema: Schema): Promise<NativeTarget | undefined> {
    const metadata = this.#write.merge ? undefined : this.#metadata(await this.#log.latest(), schema);
    return metadata && planExport(this.#log, metadata, schema)?.target;
  }

  async stage(rows: OutputRows): Promise<StagedWrite> {
    const { mode } = this.#write;
    const operation: Operation = {
      name: mode === "merge" ? "MERGE" : "WRITE",
      parameters: mode === "merge" ? {} : { mode: mode.startsWith("overwrite") ? "Overwrite" : "Append" },
      userMetadata: this.#options.userMetadata,
      metadata: (base) => this.#metadata(base, rows.schema),
      draft: (metadata, base) => this.#draft(metadata, base, rows),
    };
    const transaction = new Transaction(this.#log, operation, this.#context);
    await transaction.stage();
    return { rows: transaction.rows, commit: (commit) => transaction.commit(commit), abort: () => transaction.abort() };
  }

  #metadata(base: Snapshot | undefined, given: Schema): Metadata | undefined {
    const { mode, merge, partitionBy, properties, schemaChange = "refuse" } = this.#write;
    if (base && mode === "ignore-if-exists") return undefined;
    try {
      if (base && mode === "error-if-exists")
        throw new SluiceError("config", "it already exists", { remedy: "Append to it, or overwrite it." });
      const columns = merge ? mergedSchema(merge, given) : given;
      if (base === undefined)
        return metadataOf({ columns, partitionBy: partitionBy ?? [], properties: properties ?? {} });
      const own = base.metadata;
      const kept = { ...own, ...(properties && { configuration: { ...own.configuration, ...properties } }) };
      if (schemaChange === "replace") {
        const partitions =
          partitionBy ?? own.partitionColumns.map((column) => ({ column, transform: "identity" as const }));
        const { schemaString, partitionColumns } = metadataOf({ columns, partitionBy: partitions, properties: {} });
        return { ...kept, schemaString, partitionColumns };
      }
      if (partitionBy?.length && partitionColumns(partitionBy, schemaOf(own)).join() !== own.partitionColumns.join()) {
        throw new SluiceError("config", `it is partitioned by (${own.partitionColumns.join(", ")})`, {
          remedy: "Name those columns, or none.",
        });
      }
      // A merge's own clauses say which columns go where.
      if (merge?.kind === "clauses" && schemaChange === "refuse") return kept;
      return { ...kept, schemaString: schemaTaking(own, columns, schemaChange === "evolve") };
    } catch (error) {
      throw inContext(error, `cannot write ${this.#log.label}`);
    }
  }

  async #draft(metadata: Metadata, base: Snapshot | undefined, rows: OutputRows): Promise<Draft> {
    const { mode, merge } = this.#write;
    const { session, query } = rows;
    if (merge)
      return draftRowChange(this.#log, metadata, base, session, (target) => planMerge(session, target, query, merge));
    const written = await this.#writeFiles(metadata, rows);
    const draft = { rows: written.rows, added: written.files };
    if (mode !== "overwrite" && mode !== "overwrite-partitions") return draft;
    const fields = partitionFields(metadata);
    if (mode === "overwrite" || fields.length === 0) return { ...draft, removes: () => true };
    // Through the value, since writers spell the same one differently.
    const partitionOf = (file: Add): string =>
      JSON.stringify(fields.map((field) => partitionText(partitionValue(file, field), field)));
    const replaced = new Set(written.files.map(partitionOf));
    return { ...draft, removes: (file) => replaced.has(partitionOf(file)) };
  }

  async #writeFiles(metadata: Metadata, rows: OutputRows): Promise<WrittenFiles> {
    const keys = (this.#write.sortBy ?? []).map(
      ({ column, descending, nullsFirst }) =>
        sql`${sql.id(column)} ${sql.raw(`${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`)}`,
    );
    const exported = await exportFiles(this.#log, metadata, rows, keys, this.#context);
    if (exported !== undefined) return exported;
    const sorted =
      keys.length === 0
        ? rows
        : await rows.session.query(sql`SELECT * FROM ${sql.group(rows.query)} ORDER BY ${sql.join(keys)}`);
    return writeDataFiles(this.#log, metadata, sorted);
  }
}
