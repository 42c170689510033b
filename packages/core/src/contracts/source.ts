import type { ZodType } from "zod";
import type { Schema } from "../types/data-type.ts";
import type { DeclaredSchema } from "../types/schema-formats.ts";
import type { Json } from "../types/value.ts";
import type { Context } from "./context.ts";
import type { Dataset } from "./dataset.ts";
import type { Relation } from "./engine.ts";

/** Reads one kind of system. */
export interface Source {
  readonly name: string;
  /** The input options that it takes. `readOptions` applies this schema. */
  readonly options?: ZodType;
  /** Checks the options. It must not connect: `validate` opens every input, and may call nothing else. */
  open(request: SourceRequest, context: Context): Promise<Reader>;
}

export interface SourceRequest {
  readonly dataset: Dataset;
  /** From the input or its depot. It wins over anything that the data says of itself. */
  readonly schema?: DeclaredSchema | undefined;
  /** Whether the run carries on from a stored position. If not, it reads from `start` to `end` once. */
  readonly resumes: boolean;
  /**
   * Other names under which the data may hold a column, by that column's name. The runner merges them, and has added
   * them to a declared `schema`, so a source needs this only if it refuses data that lacks a declared column.
   */
  readonly aliases?: Readonly<Record<string, readonly string[]>> | undefined;
  /** Where the pipeline's own outputs lie. A source that lists a folder must pass over those inside it. */
  readonly outputs?: readonly string[] | undefined;
  /**
   * Present if the source may guess types from the start of the data, so as to read it only once. It reports each guess
   * with a function that tells whether all of the data bears it out. If that is not so, a scan may fail in any way: the
   * run has had no effect yet, and starts again without this.
   * @internal
   */
  readonly onGuess?: ((holds: () => Promise<boolean>) => void) | undefined;
}

/**
 * A point in a source's history. Sinks store it with the rows, and later releases must understand it: keep it small,
 * and give it a version and the identity of what it points into.
 */
export type Position = Json;

/** What lies after `from`, up to and including `to`. Nothing, if `from` is already past `to`. */
export interface Range {
  readonly from: Position;
  readonly to: Position;
}

/** One open input. Calls do not overlap, but scans of the relations that `read` returns may. */
export interface Reader {
  /** The same for the reader's whole life. With a declared schema it must not connect. */
  schema(): Promise<Schema>;
  /** The `fileMetadata` of the relations that `read` returns, so that a plan can be checked without reading. */
  readonly fileMetadata?: Relation["fileMetadata"];
  /** Where a run with no stored position begins. */
  start(): Promise<Position>;
  /** The end of what has arrived by now. `from` is where the run stands, for positions that build on the last. */
  end(from: Position): Promise<Position>;
  /**
   * The end of the next batch of a stream: as far towards `range.to` as one batch should go, or nothing if the range is
   * empty. A source without this method cannot resume or stream.
   */
  advance?(range: Range): Promise<Position | undefined>;
  /**
   * The rows in the range: the same rows whenever it is read, also by another process. If some are gone, scanning fails
   * and says so. Nothing is read before `scan`.
   */
  read(range: Range, options: ReadOptions): Promise<Relation>;
  /**
   * The columns that the range's data really has, where `schema` is a union of several files' or was declared. It is
   * called after `read`. An empty list means that there is no data to tell by, and nothing that `schema` says it all.
   */
  shapes?(range: Range): Promise<readonly Shape[] | undefined>;
  /** Every output has committed up to here. A failure loses nothing, so it is only logged. */
  acknowledge?(position: Position): Promise<void>;
  close(): Promise<void>;
}

/** The columns of some parts of a range. */
export interface Shape {
  /** For messages: the files that have these columns. */
  readonly origins: readonly string[];
  readonly schema: Schema;
}

export interface ReadOptions {
  /**
   * Present when the pipeline has a dead-letter output. A record that cannot be decoded is then passed here and left
   * out, judged by the whole schema so that every scan leaves out the same records. Without it, such a record fails the
   * scan with a `data` error that says where it is.
   */
  readonly onMalformed?: ((record: MalformedRecord) => void) | undefined;
}

export interface MalformedRecord {
  /** The file or topic. */
  readonly origin: string;
  /** Unique within `origin`: `line 7`, or `partition 0 offset 12`. */
  readonly position: string;
  readonly bytes: Uint8Array;
  readonly reason: string;
}

declare module "./context.ts" {
  interface Contributions {
    source: Source;
  }
}
