import { type FileField, fileField, schemaTree } from "../file-schema.ts";
import { columnsOf, encodeFooter, FILE, placeGroup } from "../footer.ts";
import { withoutBounds } from "../nan-bounds.ts";
import { intervalMetadata } from "../spark-metadata.ts";
import { type ColumnStatistics, combined, statisticsOf } from "../statistics.ts";
import { decodeThrift, encodeThrift, Struct, thrift } from "../thrift.ts";
import { type StoredField, schemaElements } from "./schema.ts";

/** Readers parse this, to know whose faults to work around. The version is the encoder's. */
const WRITER = "sluice version 1.0.0";
/** Says that a leaf's bounds are in its type's own order. */
const TYPE_ORDER = Struct.of({ 1: thrift.struct(new Struct()) });

/** The footer of a file that is being written. Row groups are kept encoded, since as objects they take 20 times more. */
export class FileFooter {
  /** Where each row group starts. */
  readonly starts: number[] = [];
  readonly #fields: readonly StoredField[];
  readonly #schema: readonly Struct[];
  readonly #read: readonly FileField[];
  readonly #groups: Buffer[] = [];
  #statistics: readonly ColumnStatistics[] | undefined;

  constructor(fields: readonly StoredField[]) {
    this.#fields = fields;
    this.#schema = schemaElements(fields);
    this.#read = schemaTree(this.#schema).children.map(fileField);
  }

  /** One for each leaf, in the file's order. */
  get statistics(): readonly ColumnStatistics[] {
    return this.#statistics ?? statisticsOf(this.#read, []);
  }

  add(group: Struct, start: number): void {
    const [columns, earlier] = [columnsOf(group), this.#statistics];
    this.#groups.push(encodeThrift(placeGroup(group, columns, start)));
    this.starts.push(start);
    this.#statistics = statisticsOf(this.#read, [columns]).map((own, leaf) =>
      earlier?.[leaf] ? combined(earlier[leaf], own) : own,
    );
  }

  /** The last bytes of the file. `nans` has each leaf's count of them. */
  encode(rows: number, nans: readonly number[], metadata: Readonly<Record<string, string>> | undefined): Buffer {
    const intervals = intervalMetadata(this.#fields.map(({ field }) => field));
    const pairs = Object.entries({ ...intervals, ...metadata }).map(([key, value]) =>
      Struct.of({ 1: thrift.text(key), 2: thrift.text(value) }),
    );
    const withNans = new Set(nans.flatMap((count, leaf) => (count > 0 ? leaf : [])));
    const groups = this.#groups.map((group) =>
      withNans.size === 0 ? group : encodeThrift(withoutBounds(decodeThrift(group), withNans)),
    );
    return encodeFooter(
      Struct.of({
        [FILE.version]: thrift.i32(1),
        [FILE.schema]: thrift.structs(this.#schema),
        [FILE.rows]: thrift.i64(rows),
        [FILE.rowGroups]: thrift.structs(groups),
        [FILE.metadata]: pairs.length > 0 ? thrift.structs(pairs) : undefined,
        [FILE.writer]: thrift.text(WRITER),
        [FILE.orders]: thrift.structs(nans.map(() => TYPE_ORDER)),
      }),
    );
  }
}
