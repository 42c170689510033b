import {
  type Context,
  type Dataset,
  type DeclaredSchema,
  findField,
  type Logger,
  type Position,
  parseType,
  type Range,
  type Reader,
  type ReadOptions,
  type Relation,
  type Schema,
  type Shape,
  SluiceError,
  type SourceRequest,
  Types,
} from "@sluice/core";
import { siteOf } from "../depot.ts";
import type { FormatReader, Settings } from "../formats/format.ts";
import { type FormatName, formatOfFiles, loadFormat } from "../formats/registry.ts";
import type { SourceOptions } from "../options.ts";
import { Arrivals } from "./arrivals.ts";
import { FILE_METADATA } from "./file-metadata.ts";
import { FileRelation } from "./file-relation.ts";
import { FileShapes } from "./file-shapes.ts";
import { type DataFile, Lister, type Listing } from "./listing.ts";
import { partitionColumns, withoutColumns } from "./path-columns.ts";
import { toPosition } from "./position.ts";

interface OpenFormat {
  readonly reader: FormatReader;
  readonly shapes: FileShapes;
}

export class FileReader implements Reader {
  readonly fileMetadata: Reader["fileMetadata"] = FILE_METADATA;
  readonly #request: SourceRequest;
  readonly #dataset: Dataset;
  readonly #declared: DeclaredSchema | undefined;
  readonly #settings: Settings<SourceOptions>;
  readonly #signal: AbortSignal;
  readonly #lister: Lister;
  readonly #arrivals: Arrivals;
  readonly #formatName: FormatName | undefined;
  #format: OpenFormat | undefined;
  #schema: Promise<Schema> | undefined;
  #listing: Listing | undefined;
  #inferredFrom: readonly DataFile[] | undefined;
  /** The listing that a schema was inferred from is the one that the first batch must read. */
  #keepsListing = false;

  constructor(request: SourceRequest, options: SourceOptions, format: FormatName | undefined, context: Context) {
    const { dataset, schema, resumes, onGuess } = request;
    this.#request = request;
    this.#dataset = dataset;
    this.#declared = schema;
    this.#settings = { options, conventions: dataset.conventions, log: withoutRepeats(context.log), onGuess };
    this.#signal = context.signal;
    const basePath = options.basePath === undefined ? undefined : context.project.resolvePath(options.basePath);
    this.#lister = new Lister(siteOf(dataset, context), request, this.#settings, basePath);
    this.#arrivals = new Arrivals(dataset.label, this.#settings, resumes);
    this.#formatName = format;
  }

  schema(): Promise<Schema> {
    this.#schema ??= this.#findSchema().catch((error: unknown) => {
      this.#schema = undefined;
      throw error;
    });
    return this.#schema;
  }

  async start(): Promise<Position> {
    const nothing = toPosition(new Map());
    return this.#settings.options.startingOffsets === "latest" ? this.end(nothing) : nothing;
  }

  async end(from: Position): Promise<Position> {
    if (!this.#keepsListing) await this.#list();
    this.#keepsListing = false;
    return this.#arrivals.end(from);
  }

  async advance(range: Range): Promise<Position | undefined> {
    if (this.#listing === undefined) await this.#list();
    return this.#arrivals.advance(range);
  }

  async read(range: Range, options: ReadOptions): Promise<Relation> {
    const schema = await this.schema();
    if (!this.#arrivals.covers(range)) await this.#list();
    const files = await this.#arrivals.filesIn(range);
    const format = await this.#formatOf(files);
    const set = {
      files,
      format: format?.reader,
      unread: await format?.shapes.unusedAliases(files, schema),
      declared: this.#declared,
      settings: this.#settings,
      signal: this.#signal,
    };
    return new FileRelation(schema, set, options);
  }

  async shapes(range: Range): Promise<readonly Shape[] | undefined> {
    const files = await this.#arrivals.filesIn(range);
    const format = await this.#formatOf(files);
    if (format === undefined) return [];
    // The schema was inferred from this very file.
    const isOnlyFile = files.length === 1 && this.#inferredFrom?.length === 1 && this.#inferredFrom[0] === files[0];
    return isOnlyFile ? undefined : format.shapes.of(files, await this.schema());
  }

  async close(): Promise<void> {}

  async #list(): Promise<Listing> {
    this.#listing = await this.#lister.list();
    this.#arrivals.see(this.#listing.files);
    return this.#listing;
  }

  async #formatOf(files: readonly DataFile[]): Promise<OpenFormat | undefined> {
    if (files[0] === undefined) return undefined;
    if (this.#format === undefined) {
      const name = this.#formatName ?? (await formatOfFiles(files, files[0]));
      const reader = await (await loadFormat(name)).reader(this.#settings);
      this.#format = { reader, shapes: new FileShapes(this.#request, this.#settings, name, reader) };
    }
    return this.#format;
  }

  async #findSchema(): Promise<Schema> {
    const schema =
      this.#declared === undefined ? await this.#infer() : await this.#withPartitions(this.#declared.fields);
    const name = this.#settings.options.filePathColumn;
    if (name === undefined) return schema;
    const path = [{ name, type: Types.string }];
    return [...withoutColumns(schema, path), ...path];
  }

  /** Spark adds partition columns to a declared schema. Only a disk is looked at for them, as that connects to nothing. */
  async #withPartitions(declared: Schema): Promise<Schema> {
    const { conventions, location = "" } = this.#dataset;
    const listing =
      conventions === "spark" && !location.includes("://") ? await this.#list().catch(() => undefined) : undefined;
    const partitions = listing === undefined ? [] : this.#partitionsOf(listing);
    return [
      ...withoutColumns(declared, partitions),
      ...partitions.map((field) => findField(declared, field.name) ?? field),
    ];
  }

  #partitionsOf(listing: Listing): Schema {
    const columns = partitionColumns(listing, this.#dataset.conventions);
    const isTyped = this.#settings.options.inferPartitionTypes !== false;
    return isTyped ? columns : columns.map(({ name }) => ({ name, type: Types.string }));
  }

  async #infer(): Promise<Schema> {
    const listing = this.#listing ?? (await this.#list());
    this.#keepsListing = true;
    const stored = (await (await this.#formatOf(listing.files))?.reader.infer(listing.files)) ?? [];
    this.#inferredFrom = listing.files;
    const partitions = this.#partitionsOf(listing);
    if (stored.length > 0) return this.#withAliases([...withoutColumns(stored, partitions), ...partitions]);
    if (listing.record) return listing.record.columns.map(({ name, type }) => ({ name, type: parseType(type) }));
    this.#listing = undefined;
    this.#keepsListing = false;
    throw new SluiceError("config", `${this.#dataset.label} holds no data to tell its columns from`, {
      place: this.#dataset.place,
      remedy: `Check that ${this.#dataset.location} is the right place, or declare the input's schema.`,
      missing: { what: "columns", name: this.#dataset.label },
    });
  }

  /** A stream keeps its columns, so it must have those too that only later files will bring. */
  #withAliases(schema: Schema): Schema {
    const { aliases = {}, resumes } = this.#request;
    const added = Object.entries(resumes ? aliases : {}).flatMap(([column, others]) => {
      const names = [column, ...others];
      const [field] = names.flatMap((name) => findField(schema, name) ?? []);
      return field ? names.filter((name) => !findField(schema, name)).map((name) => ({ ...field, name })) : [];
    });
    return [...schema, ...added];
  }
}

/** A file is looked at by every scan and every poll, and one warning is enough. */
function withoutRepeats(log: Logger): Logger {
  const said = new Set<string>();
  const isNew = (...parts: unknown[]): boolean => said.size < said.add(JSON.stringify(parts)).size;
  return {
    info: (message) => (isNew(message) ? log.info(message) : undefined),
    warn: (message, place) => (isNew(message, place) ? log.warn(message, place) : undefined),
  };
}
