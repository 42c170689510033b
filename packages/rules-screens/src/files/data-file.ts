import type { CsvFile } from "@sluice/codecs/csv";
import {
  arrowType,
  childOf,
  findField,
  type Logger,
  makeBatch,
  type Relation,
  type Schema,
  SluiceError,
  Types,
} from "@sluice/core";
import type { RecordBatch } from "apache-arrow";
import { Data } from "apache-arrow/data";
import { openTable } from "./open-table.ts";
import type { ReadOptions } from "./read-options.ts";
import { type SpoiledColumn, SpoiledNumbers } from "./spoiled-numbers.ts";

const MOST_ROWS = 2 ** 31 - 1;

/** A file of data with its types detected. Its rows are numbered from 0, the same in every pass. */
export class DataFile {
  readonly path: string;
  readonly schema: Schema;
  /** A name that none of the file's columns has. */
  readonly rowColumn: string;
  readonly #csv: CsvFile;
  #emptyRows = 0;
  #spoiled: readonly SpoiledColumn[] = [];

  private constructor(path: string, csv: CsvFile, schema: Schema) {
    this.path = path;
    this.#csv = csv;
    this.schema = schema;
    this.rowColumn = "__sluice_row";
    while (findField(schema, this.rowColumn)) this.rowColumn += "_";
  }

  static async open(path: string, options: ReadOptions, log: Logger): Promise<DataFile> {
    const warn = (message: string): void => log.warn(message, { file: path });
    const csv = await openTable(path, options, warn);
    const schema = (await csv.inferSchema()).map((field, at) =>
      options.textColumns?.includes(at) ? { ...field, type: Types.string } : field,
    );
    if (schema.length === 0) {
      throw new SluiceError("data", "the file is empty, without even a header", {
        place: { file: path },
        remedy: "Replace it, or take it away.",
      });
    }
    const [title] = csv.form.titles;
    if (title !== undefined) warn(`skipped the title ${JSON.stringify(title.slice(0, 60))}: skipRows overrides this`);
    if (options.encoding === undefined && csv.form.encoding === "windows-1252") {
      warn("it is not UTF-8, and was read as Windows-1252: the option encoding names another");
    }
    return new DataFile(path, csv, schema);
  }

  /** How many were skipped, once `texts` has been read. */
  get emptyRows(): number {
    return this.#emptyRows;
  }

  /** The columns that are text because of a few values, once `texts` has been read. */
  get spoiled(): readonly SpoiledColumn[] {
    return this.#spoiled;
  }

  /** The columns that are text in earnest, and not through a stray value. As numbers, `1.10` and `1.1` would be one. */
  get textColumns(): number[] {
    const isStray = (name: string): boolean => this.#spoiled.some((column) => column.name === name);
    return this.schema.flatMap(({ name, type }, at) => (type.kind === "string" && !isStray(name) ? [at] : []));
  }

  spellings(): ReturnType<CsvFile["spellings"]> {
    return this.#csv.spellings();
  }

  /** The typed columns, and then `rowColumn`. */
  get numbered(): Relation {
    return {
      schema: [...this.schema, { name: this.rowColumn, type: Types.int }],
      scan: ({ columns }) => this.#scan(columns),
    };
  }

  get textSchema(): Schema {
    return this.schema.map(({ name }) => ({ name, type: Types.string }));
  }

  /** Each field as it arrived. */
  async *texts(): AsyncGenerator<RecordBatch> {
    const { schema } = this;
    const numbers = new SpoiledNumbers(schema);
    this.#emptyRows = 0;
    for await (const { fields, lines, emptyRows } of this.#csv.read({ schema, columns: [], withFields: true })) {
      this.#emptyRows += emptyRows;
      if (fields === undefined) continue;
      numbers.inspect(fields, lines);
      yield makeBatch(this.textSchema, fields.data.children.slice(0, schema.length), fields.numRows);
    }
    this.#spoiled = numbers.found;
  }

  async *#scan(columns: Schema): AsyncGenerator<RecordBatch> {
    const own = columns.filter(({ name }) => name !== this.rowColumn);
    let first = 0;
    for await (const { batch } of this.#csv.read({ schema: this.schema, columns: own })) {
      const rows = batch.numRows;
      if (first + rows > MOST_ROWS) {
        throw new SluiceError("unsupported", `a file may have ${MOST_ROWS} rows`, { place: { file: this.path } });
      }
      const data = columns.map((column) =>
        own.includes(column) ? childOf(batch.data, own.indexOf(column)) : numbersFrom(first, rows),
      );
      first += rows;
      yield makeBatch(columns, data, rows);
    }
  }
}

function numbersFrom(first: number, rows: number): Data {
  const numbers = new Int32Array(rows);
  for (let row = 0; row < rows; row++) numbers[row] = first + row;
  return new Data(arrowType(Types.int), 0, rows, 0, [undefined, numbers]);
}
