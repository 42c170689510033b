import {
  type Position,
  type Range,
  type Reader,
  type Relation,
  type Schema,
  SluiceError,
  type SourceRequest,
  sameType,
  Types,
  z,
} from "@sluice/core";
import type { Add } from "./log/actions.ts";
import type { DeltaLog } from "./log/delta-log.ts";
import type { Snapshot } from "./log/snapshot.ts";
import { nativeScan } from "./native/scan.ts";
import type { InputOptions } from "./options.ts";
import { cast } from "./partition-values.ts";
import { tableFiles } from "./read-files.ts";
import { schemaOf, schemaTaking } from "./schema.ts";

const COMMITS_PER_BATCH = 1000;

/** `commit` is the last one read. Null stands before the table's whole content, which a first read takes at once. */
const stored = z.object({ version: z.literal(1), table: z.string(), commit: z.int().nullable() });

export class DeltaReader implements Reader {
  readonly #log: DeltaLog;
  readonly #options: InputOptions;
  readonly #request: SourceRequest;
  #first: Promise<Snapshot> | undefined;

  constructor(log: DeltaLog, options: InputOptions, request: SourceRequest) {
    this.#log = log;
    this.#options = options;
    this.#request = request;
  }

  async schema(): Promise<Schema> {
    return this.#request.schema?.fields ?? schemaOf((await this.#firstSeen()).metadata);
  }

  async start(): Promise<Position> {
    const { metadata, version } = await this.#firstSeen();
    const given = this.#request.resumes ? this.#options.startingVersion : undefined;
    return {
      version: 1,
      table: metadata.id,
      commit: given === undefined ? null : given === "latest" ? version : given - 1,
    };
  }

  async end(from: Position): Promise<Position> {
    const { metadata, version } = await this.#current();
    const { table, commit } = this.#parse(from);
    if (table !== metadata.id || (commit ?? -1) > version) {
      throw new SluiceError(
        "data",
        `${this.#log.label} is no longer the table in which the stored position (version ${commit}) was taken`,
        {
          remedy: "To read the new table from its start, give the outputs another checkpoint.",
        },
      );
    }
    return { version: 1, table, commit: version };
  }

  async advance(range: Range): Promise<Position | undefined> {
    const [from, to] = [this.#parse(range.from), this.#parse(range.to)];
    if (from.commit === null) return range.to;
    return (to.commit ?? -1) > from.commit
      ? { ...to, commit: Math.min(to.commit ?? 0, from.commit + COMMITS_PER_BATCH) }
      : undefined;
  }

  async read(range: Range): Promise<Relation> {
    const [from, to] = [this.#parse(range.from).commit, this.#parse(range.to).commit];
    const snapshot = (await this.#log.at(to ?? undefined)) ?? this.#missing();
    const schema = await this.schema();
    const isCurrent = (): boolean => sameType(Types.struct(schemaOf(snapshot.metadata)), Types.struct(schema));
    if (this.#request.schema) schemaTaking(snapshot.metadata, schema, false);
    // An older version's files are read with the newer schema, but a newer version's would lose its new columns.
    else if (snapshot.version > (await this.#firstSeen()).version && !isCurrent()) {
      throw new SluiceError("external", `the schema of ${this.#log.label} has changed`, {
        transient: true,
        remedy: "Run it again.",
      });
    }
    const files = to === null ? [] : from === null ? [...snapshot.files.values()] : await this.#appended(from, to);
    const table = tableFiles(this.#log, snapshot.metadata, files);
    return {
      schema,
      async *scan({ columns, filter }) {
        for (const file of files)
          if (filter === undefined || table.mayMatch(file, filter)) yield* table.scan(file, columns, filter);
      },
      native: async (request) =>
        request?.localParquet ? undefined : nativeScan(this.#log, snapshot.metadata, files, schema),
    };
  }

  async close(): Promise<void> {}

  async #appended(from: number, to: number): Promise<Add[]> {
    const { ignoreChanges, ignoreDeletes, skipChangeCommits } = this.#options;
    const files: Add[][] = [];
    for (let version = from + 1; version <= to; version++) {
      const actions = (await this.#log.commit(version)) ?? this.#log.gone(version);
      const added = actions.flatMap(({ add }) => (add?.dataChange ? [add] : []));
      const changesRows = actions.some(({ remove }) => remove?.dataChange);
      if (changesRows && (skipChangeCommits || (ignoreDeletes && added.length === 0))) continue;
      if (changesRows && !ignoreChanges) {
        throw new SluiceError(
          "data",
          `version ${version} of ${this.#log.label} changed or deleted rows, and a stream takes only new ones`,
          {
            remedy: "To pass over such commits, set the option skipChangeCommits.",
          },
        );
      }
      files.push(added);
    }
    return files.flat();
  }

  #firstSeen(): Promise<Snapshot> {
    this.#first ??= this.#current();
    return this.#first;
  }

  async #current(): Promise<Snapshot> {
    const { versionAsOf, timestampAsOf } = this.#options;
    const version = timestampAsOf === undefined ? versionAsOf : await this.#versionAt(timestampAsOf);
    return (await (version === undefined ? this.#log.latest() : this.#log.at(version))) ?? this.#missing();
  }

  async #versionAt(time: string): Promise<number> {
    const micros = cast(time, Types.string, Types.timestamp);
    const found = [...(await this.#log.times())].findLast(
      ([, made]) => typeof micros === "bigint" && BigInt(made.getTime()) * 1000n <= micros,
    );
    if (found !== undefined) return found[0];
    throw new SluiceError("config", `${this.#log.label} has no version as of "${time}"`, {
      place: this.#request.dataset.place,
      remedy: 'See "sluice table history".',
    });
  }

  #parse(position: Position): z.output<typeof stored> {
    const parsed = stored.safeParse(position);
    if (parsed.success) return parsed.data;
    throw new SluiceError("data", "the stored position is not one in a Delta table, or is from a newer Sluice", {
      remedy: "To start again on this input, give the outputs another checkpoint.",
    });
  }

  #missing(): never {
    throw new SluiceError("external", `there is no Delta table at ${this.#log.location}`, {
      place: this.#request.dataset.place,
      remedy: "Check the path, or create the table first.",
    });
  }
}
