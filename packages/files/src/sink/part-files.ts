import { asIndexed, groupByKey, takeRows } from "@sluice/codecs/columns";
import { javaNumber } from "@sluice/codecs/values";
import {
  childOf,
  type DataType,
  type Field,
  makeBatch,
  type Schema,
  SluiceError,
  type Value,
  valueText,
} from "@sluice/core";
import { mapConcurrently } from "@sluice/storage";
import type { RecordBatch } from "apache-arrow";
import type { FileWriter } from "../formats/format.ts";
import { partitionFolder } from "../layout/partition-folders.ts";

/** Over all open files. Past it, the fullest are flushed. */
const BUFFERED_BYTES = 192 << 20;
const NAME_BYTES = 255;

export interface PartLimits {
  readonly rows: number;
  readonly bytes: number;
}

interface Part {
  readonly writer: FileWriter;
  rows: number;
}

/** Deals rows out to one open file for each partition, and starts the next when a file is full. */
export class PartFiles {
  /** Each file's partition folder, in the order that they were started. */
  readonly folders: string[] = [];
  readonly #schema: Schema;
  readonly #keys: readonly Field[];
  readonly #limits: PartLimits;
  readonly #create: (index: number) => Promise<FileWriter>;
  readonly #open = new Map<string, Part>();

  /** `keys` name fields of `schema`. They are left out of the files. */
  constructor(
    schema: Schema,
    keys: readonly Field[],
    limits: PartLimits,
    create: (index: number) => Promise<FileWriter>,
  ) {
    this.#schema = schema;
    this.#keys = keys.flatMap((key) => schema.find(({ name }) => name === key.name) ?? []);
    this.#limits = limits;
    this.#create = create;
  }

  async add(batch: RecordBatch): Promise<void> {
    const column = (field: Field): ReturnType<typeof childOf> => childOf(batch.data, this.#schema.indexOf(field));
    const stored = this.#schema.filter((field) => !this.#keys.includes(field));
    const keys = this.#keys.map((field) => ({ type: field.type, data: column(field) }));
    const rows = makeBatch(stored, stored.map(column), batch.numRows);
    const indexed = asIndexed(rows);
    for (const { key, rows: group } of groupByKey(batch.numRows, keys)) {
      const folder = folderOfKey(this.#keys, key);
      for (let done = 0; done < group.length; ) {
        const part = this.#open.get(folder) ?? (await this.start(folder));
        const count = Math.min(group.length - done, this.#limits.rows - part.rows);
        const chosen = group.subarray(done, done + count);
        if (part.writer.addRows) await part.writer.addRows(indexed, chosen);
        else await part.writer.add(count === batch.numRows ? rows : takeRows(rows, stored, chosen));
        part.rows += count;
        done += count;
        await this.#finishIfFull(folder, part);
      }
    }
    await this.#relieve();
  }

  /** For files without keys, and without a limit on their rows. */
  async addEncoded(file: Buffer, rows: number): Promise<void> {
    const part = this.#open.get("") ?? (await this.start(""));
    if (part.writer.addEncoded === undefined) throw new SluiceError("internal", "a file cannot take encoded rows");
    await part.writer.addEncoded(file, rows);
    await this.#finishIfFull("", part);
  }

  /** Starts a file, though it may get no rows. */
  async start(folder: string): Promise<Part> {
    const part = { writer: await this.#create(this.folders.push(folder) - 1), rows: 0 };
    this.#open.set(folder, part);
    return part;
  }

  async finish(): Promise<void> {
    await mapConcurrently(this.#writers(), (writer) => writer.finish());
    this.#open.clear();
  }

  async abort(): Promise<void> {
    await Promise.allSettled(this.#writers().map((writer) => writer.abort()));
  }

  async #finishIfFull(folder: string, part: Part): Promise<void> {
    if (part.rows < this.#limits.rows && part.writer.writtenBytes < this.#limits.bytes) return;
    await part.writer.finish();
    this.#open.delete(folder);
  }

  #writers(): FileWriter[] {
    return [...this.#open.values()].map(({ writer }) => writer);
  }

  async #relieve(): Promise<void> {
    let held = this.#writers().reduce((sum, writer) => sum + writer.bufferedBytes, 0);
    if (held <= BUFFERED_BYTES) return;
    const fullest = this.#writers()
      .sort((a, b) => b.bufferedBytes - a.bufferedBytes)
      .filter(({ bufferedBytes }) => {
        held -= bufferedBytes;
        return held + bufferedBytes > BUFFERED_BYTES / 2;
      });
    await mapConcurrently(fullest, (writer) => writer.flush());
  }
}

export function folderOfKey(keys: readonly Field[], values: readonly Value[]): string {
  return keys.map((field, at) => folderOf(field.name, castToString(values[at] ?? null, field.type))).join("/");
}

export function folderOf(name: string, text: string | null): string {
  const folder = partitionFolder([name, text]);
  if (Buffer.byteLength(folder) <= NAME_BYTES) return folder;
  throw new SluiceError("data", `a value of ${name} is too long for a folder's name: ${folder.slice(0, 60)}…`, {
    remedy: "Partition by a shorter value, or write an Iceberg table.",
  });
}

function castToString(value: Value, type: DataType): string | null {
  if (value === null) return null;
  if (type.kind === "float" || type.kind === "double") return javaNumber(Number(value), type.kind === "float");
  const text = valueText(value, type);
  return type.kind.startsWith("timestamp") ? text.replace("T", " ").replace(/\.?0*Z?$/, "") : text;
}
