import {
  type Context,
  collectRows,
  type Field,
  findField,
  inContext,
  type NativeTarget,
  type OutputRows,
  type Rows,
  type Schema,
  type Sink,
  SluiceError,
  type Sql,
  type StagedWrite,
  sql,
  unknownName,
  type Writer,
} from "@sluice/core";
import { type Entry, nameOf, nativeFolder, relativeLocation } from "@sluice/storage";
import type { FormatWriter } from "../formats/format.ts";
import { loadFormat } from "../formats/registry.ts";
import type { LogState } from "../layout/commit-log.ts";
import { isHidden } from "../layout/partition-folders.ts";
import { sinkOptions } from "../options.ts";
import { finalPath, keysForEngine } from "./engine-folders.ts";
import { folderOfKey, PartFiles } from "./part-files.ts";
import { planWrite, type WritePlan } from "./plan.ts";
import { type Staged, StagedFiles } from "./staged-files.ts";
import { recordedColumns, Target } from "./target.ts";

const PART_BYTES = 512 << 20;
const ENGINE_FOLDER = "engine";

export const fileSink: Sink = {
  name: "file",
  options: sinkOptions,
  open: async (request, context) => new FolderWriter(planWrite(request, context), context),
};

/** How rows of one schema will be written, given what the target holds. */
interface Layout {
  readonly target: Target;
  readonly state: LogState;
  readonly keys: readonly Field[];
  readonly format: FormatWriter;
  readonly ignored: boolean;
}

type Written = Pick<Staged, "rows" | "add" | "before">;

async function emptiedFolders({ alsoReplaces, session }: OutputRows, keys: readonly Field[]): Promise<string[]> {
  if (alsoReplaces === undefined || keys.length === 0) return [];
  const columns = sql.join(keys.map(({ name }) => sql.id(name)));
  const partitions = await session.query(sql`SELECT DISTINCT ${columns} FROM ${sql.group(alsoReplaces)}`);
  return (await collectRows(partitions)).map((values) => folderOfKey(partitions.schema, values));
}

class FolderWriter implements Writer {
  readonly #plan: WritePlan;
  readonly #context: Context;

  constructor(plan: WritePlan, context: Context) {
    this.#plan = plan;
    this.#context = context;
  }

  async check(schema: Schema): Promise<void> {
    await (await this.#layOut(schema)).target.refuseNestedData();
  }

  async progress(key: string): Promise<string | undefined> {
    const target = await Target.find(this.#plan);
    return target.log.positions.read(new Map((await target.state()).record?.progress).get(key));
  }

  async native(schema: Schema): Promise<NativeTarget | undefined> {
    return this.#nativeTarget(schema, await this.#layOut(schema), "unused");
  }

  async stage(rows: OutputRows): Promise<StagedWrite> {
    const layout = await this.#layOut(rows.schema);
    const stage = await layout.target.log.begin();
    const head = { stage, columns: recordedColumns(rows.schema), partitionBy: layout.keys.map(({ name }) => name) };
    const nothing = new StagedFiles(layout.target, { ...head, rows: 0, add: [] });
    if (layout.ignored) return nothing;
    try {
      const query = this.#sorted(rows.query);
      const written =
        (await this.#export(rows, layout, stage)) ??
        (await this.#write(query === rows.query ? rows : await rows.session.query(query), layout, stage));
      return new StagedFiles(layout.target, { ...head, ...written, emptied: await emptiedFolders(rows, layout.keys) });
    } catch (error) {
      await nothing.abort().catch(() => {});
      throw error;
    }
  }

  async #layOut(schema: Schema): Promise<Layout> {
    const { dataset, write, options, format: name } = this.#plan;
    const { place, label, conventions } = dataset;
    const names = schema.map((field) => field.name);
    const lower = names.map((each) => each.toLowerCase());
    const twice = names.find((_, at) => lower.indexOf(lower[at] ?? "") < at);
    if (twice !== undefined) {
      throw new SluiceError("config", `${label} would have two columns named ${twice}`, {
        place,
        remedy: "Rename one.",
      });
    }
    for (const { column } of write.sortBy ?? []) {
      if (findField(schema, column) === undefined) throw unknownName("sort column", column, names, { place });
    }
    const { writer } = await loadFormat(name);
    if (writer === undefined) {
      throw new SluiceError("unsupported", `writing ${name} is not supported`, {
        place,
        remedy: "Write Parquet, JSON or CSV.",
      });
    }
    const target = await Target.find(this.#plan);
    const state = await target.state();
    const ignored = await target.isTaken(state);
    const keys = ignored ? [] : await target.partitionKeys(schema, state);
    const settings = { options, conventions, log: this.#context.log, forPeople: write.forPeople ?? false };
    const format = await writer(
      schema.filter((field) => !keys.includes(field)),
      settings,
    ).catch((error: unknown) => {
      throw inContext(error, label, place);
    });
    if (!ignored && !format.selfDescribing) target.checkColumns(schema, state);
    return { target, state, keys, format, ignored };
  }

  #sorted(query: Sql, first: readonly Sql[] = []): Sql {
    const order = (this.#plan.write.sortBy ?? []).map(
      ({ column, descending, nullsFirst }) =>
        sql`${sql.id(column)} ${descending ? sql`DESC` : sql`ASC`} NULLS ${nullsFirst ? sql`FIRST` : sql`LAST`}`,
    );
    return order.length === 0
      ? query
      : sql`SELECT * FROM ${sql.group(query)} ORDER BY ${sql.join([...first, ...order])}`;
  }

  #nativeTarget(schema: Schema, { target, keys, format }: Layout, stage: string): NativeTarget | undefined {
    const { format: name, options, storage } = this.#plan;
    const place = nativeFolder({ storage, location: target.log.staged(stage, ENGINE_FOLDER) });
    const partitionBy = keysForEngine(keys)?.columns.map((key) => key.name);
    if (target.isFile || !format.native || !place || !partitionBy || partitionBy.some((key) => findField(schema, key)))
      return undefined;
    return {
      format: name,
      path: place.path,
      options: {
        ...place.options,
        ...format.native.options,
        maxRecordsPerFile: String(options.maxRecordsPerFile ?? 0),
      },
      partitionBy,
    };
  }

  /** The stored columns as the engine's writer needs them, and then its keys. */
  #forEngine({ query, schema }: OutputRows, { keys, format }: Layout): Sql {
    const stored = schema.filter((field) => !keys.includes(field));
    const own = (keysForEngine(keys)?.columns ?? []).map(({ name, value }) => ({ id: sql.id(name), value }));
    const ids = own.map(({ id }) => id);
    const keyed = sql`SELECT ${sql.join([sql`*`, ...own.map(({ id, value }) => sql`${value} AS ${id}`)])} FROM ${sql.group(query)}`;
    const columns = stored.map(
      ({ name }, at) => sql`${format.native?.values?.[at] ?? sql.id(name)} AS ${sql.id(name)}`,
    );
    // Rows that do not come in the order of their keys are sorted again by those alone.
    return sql`SELECT ${sql.join([...columns, ...ids])} FROM ${sql.group(this.#sorted(keyed, ids))}`;
  }

  async #export(source: OutputRows, layout: Layout, stage: string): Promise<Written | undefined> {
    const target = this.#nativeTarget(source.schema, layout, stage);
    const rows = target && (await source.session.export?.(this.#forEngine(source, layout), target));
    if (rows === undefined) return undefined;
    if (rows === 0 && !this.#keepsEmptyFile(layout)) return { rows, add: [] };
    const folder = layout.target.log.staged(stage, ENGINE_FOLDER);
    const paths = (await this.#plan.storage.list(folder, { skip: isHidden })).map(
      ({ location }) => relativeLocation(folder, location) ?? "",
    );
    if (rows > 0 && paths.length === 0)
      throw new SluiceError("external", `the engine's files did not arrive in ${folder}`);
    return {
      rows,
      add: paths.map((path, index) => ({ from: `${ENGINE_FOLDER}/${path}`, to: finalPath(path, index, layout.keys) })),
    };
  }

  /** A file of no rows tells readers the columns, unless there are files that do. */
  #keepsEmptyFile({ keys, state }: Layout, before?: Entry): boolean {
    return keys.length === 0 && (this.#plan.write.mode !== "append" || (state.record ?? before) === undefined);
  }

  async #write(source: Rows, layout: Layout, stage: string): Promise<Written> {
    const { target, keys, format } = layout;
    const { storage, location, write, options } = this.#plan;
    const [before] = target.isFile && write.mode === "append" ? await target.files() : [];
    const { maxRecordsPerFile = 0 } = options;
    const limits = target.isFile
      ? { rows: Infinity, bytes: Infinity }
      : { rows: maxRecordsPerFile > 0 ? maxRecordsPerFile : Infinity, bytes: PART_BYTES };
    // Staged names have no extension, so that no glob over the folder takes them for data.
    const parts = new PartFiles(source.schema, keys, limits, (index) =>
      format.create(storage, target.log.staged(stage, String(index)), before && { ...before, storage }),
    );
    let rows = 0;
    const compression = keys.length === 0 && limits.rows === Infinity ? format.parquetCompression : undefined;
    const take = (file: Buffer, added: number): Promise<void> => {
      rows += added;
      return parts.addEncoded(file, added);
    };
    try {
      for await (const batch of source.batches(compression && { compression, take })) {
        this.#context.signal.throwIfAborted();
        rows += batch.numRows;
        await parts.add(batch);
      }
      if (rows === 0 && this.#keepsEmptyFile(layout, before)) await parts.start("");
      await parts.finish();
    } catch (error) {
      await parts.abort();
      throw error;
    }
    const add = parts.folders.map((folder, index) => {
      const part = `${folder && `${folder}/`}part-${String(index).padStart(5, "0")}-${stage}${format.extension}`;
      return { from: String(index), to: target.isFile ? nameOf(location) : part };
    });
    return { rows, add, before };
  }
}
