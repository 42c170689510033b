import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { RawColumn } from "../columns/raw-column.ts";
import { NONE, type Syntax } from "./syntax.ts";

type Address = number;

/** The cells of one field: those of the first record are at `cells`, and each next record's are `stride` bytes on. */
type FieldCells = [text: Address, cells: Address, stride: number, rows: number];

/** What `assembly/csv` exports. Those that read a field return -1 if it has a value that they leave to us. */
interface KernelExports {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): number };
  /** Adds the cells of plain records, and writes two numbers for each: how many numbers `cells` then has, and its end. */
  splitRecords(
    text: Address,
    from: number,
    length: number,
    cells: Address,
    used: number,
    records: Address,
    delimiter: number,
    quote: number,
    escaper: number,
  ): number;
  lastBoundary(text: Address, length: number, delimiter: number, quote: number, escaper: number): number;
  /** Writes, for each form that the values have, the first row with it, in order. Returns how many it wrote. */
  firstOfEachForm(...args: [...FieldCells, forms: Address]): number;
  /** These two return the number of nulls. This one also does the work of `firstOfEachForm`, whose result `formCount` gives. */
  readFixed(...args: [...FieldCells, target: number, forms: Address, validity: Address, out: Address]): number;
  readTexts(...args: [...FieldCells, validity: Address, offsets: Address, out: Address]): number;
  formCount(): number;
}

// TypeScript declares this global only together with the browser's.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { readonly exports: KernelExports };
};

/** The kernel's own constants lie below this. */
const TEXT: Address = 4096;
/** The kernel reads up to 64 bytes at a time, and so may pass the end of a buffer. */
const SLACK = 80;
/** The room for what `firstOfEachForm` writes. */
const FORMS_BYTES = 32;
const PAGE_BYTES = 1 << 16;
/** A smaller piece is not worth loading the kernel for. A larger one would take too much of its memory, which never shrinks. */
const PIECE_BYTES = { least: 32 << 10, most: 8 << 20 };
/** The number by which the kernel knows each type, and the bytes of a value. */
const TARGETS: Readonly<Record<string, readonly [target: number, width: number]>> = {
  int: [0, 4],
  bigint: [1, 8],
  double: [2, 8],
  date: [3, 4],
};

let instance: KernelExports | undefined;

/** This thread's kernel, with the bytes in its memory and room for `more` after them. Pages cost nothing until they are used. */
function kernelWith(bytes: Uint8Array, more: number): KernelExports {
  instance ??= new WebAssembly.Instance(
    new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve("#csv-kernel"))),
  ).exports;
  const lacking = TEXT + bytes.length + SLACK + more - instance.memory.buffer.byteLength;
  if (lacking > 0) instance.memory.grow(Math.ceil(lacking / PAGE_BYTES));
  const text = new Uint8Array(instance.memory.buffer, TEXT, bytes.length + SLACK);
  text.set(bytes);
  text.fill(0, bytes.length);
  return instance;
}

/** Whether fields and records end at single bytes, and nothing is trimmed or skipped. */
export function isSimple({ delimiter, comment, trimStart }: Syntax): boolean {
  return delimiter.length === 1 && comment === NONE && !trimStart;
}

/** Past the last line break before `end` that is outside quotes, or 0. The syntax must be simple. */
export function lastBreakOutsideQuotes(
  bytes: Uint8Array,
  end: number,
  { delimiter: [delimiter = NONE], quote, escape: escaper }: Syntax,
): number {
  return kernelWith(bytes, 0).lastBoundary(TEXT, end, delimiter, quote, escaper);
}

/** A piece of a file in the memory of the WebAssembly kernel. It is usable until this thread loads the next one. */
export class LoadedPiece {
  /** A copy of the piece, which the cells point into. */
  readonly text: Buffer;
  /** It has room for a cell at every byte. */
  readonly cells: Int32Array;
  readonly #kernel: KernelExports;
  readonly #syntax: Syntax;
  /** Where a call writes its results. */
  readonly #out: Address;
  /** What `firstOfEachForm` gives for the fields that `column` has read. */
  readonly #forms = new Map<number, number[] | undefined>();

  private constructor(bytes: Buffer, syntax: Syntax) {
    const [cells, room] = [aligned(TEXT + bytes.length + SLACK), 8 * (bytes.length + SLACK)];
    this.#kernel = kernelWith(bytes, 3 * room);
    this.#syntax = syntax;
    this.#out = cells + room;
    this.text = Buffer.from(this.#kernel.memory.buffer, TEXT, bytes.length);
    this.cells = new Int32Array(this.#kernel.memory.buffer, cells, room / 4);
  }

  /** Nothing if the kernel is of no use for this piece. */
  static of(bytes: Buffer, syntax: Syntax): LoadedPiece | undefined {
    const pays = bytes.length >= PIECE_BYTES.least && bytes.length <= PIECE_BYTES.most;
    const isDistinct = syntax.delimiter[0] !== syntax.quote && syntax.delimiter[0] !== syntax.escape;
    return pays && isSimple(syntax) && isDistinct && !syntax.trimEnd ? new LoadedPiece(bytes, syntax) : undefined;
  }

  /**
   * Splits the records from `at` on into cells, up to the first that may be empty or that has anything but plain text
   * inside quotes. For each it returns how many numbers `cells` has after it, and where its line break is.
   */
  splitRecords(at: number, used: number): Int32Array {
    const {
      delimiter: [delimiter = NONE],
      quote,
      escape: escaper,
    } = this.#syntax;
    const count = this.#kernel.splitRecords(
      TEXT,
      at,
      this.text.length,
      this.cells.byteOffset,
      used,
      this.#out,
      delimiter,
      quote,
      escaper,
    );
    return new Int32Array(this.#kernel.memory.buffer, this.#out, 2 * count);
  }

  /** If the field has only plain numbers and dates: the first row with each form of those. All `rows` records must have `width` cells. */
  firstOfEachForm(field: number, width: number, rows: number): number[] | undefined {
    return (
      this.#forms.get(field) ??
      this.#formsWritten(this.#kernel.firstOfEachForm(...this.#cellsOf(field, width, rows), this.#out))
    );
  }

  /** The field as a column of this kind of type, if all its values are in their commonest spelling. An empty cell is null. */
  column(field: number, width: number, rows: number, kind: string): RawColumn | undefined {
    const { buffer } = this.#kernel.memory;
    const [validity, validityBytes] = [this.#out + FORMS_BYTES, ((rows + 63) >>> 6) << 3];
    const [after, cells] = [validity + validityBytes, this.#cellsOf(field, width, rows)];
    const copy = (start: Address, size: number): ArrayBuffer => buffer.slice(start, start + size);
    const made = (nullCount: number, values: ArrayBuffer, offsets?: ArrayBuffer): RawColumn => ({
      length: rows,
      nullCount,
      validity: nullCount > 0 ? copy(validity, validityBytes) : undefined,
      offsets,
      values,
      children: [],
    });
    new Uint8Array(buffer, validity, validityBytes).fill(255);
    if (kind === "string") {
      const values = after + 4 * (rows + 1);
      const nulls = this.#kernel.readTexts(...cells, validity, after, values);
      return nulls < 0
        ? undefined
        : made(nulls, copy(values, new DataView(buffer).getInt32(values - 4, true)), copy(after, values - after));
    }
    const target = TARGETS[kind];
    if (target === undefined) return undefined;
    const nulls = this.#kernel.readFixed(...cells, target[0], this.#out, validity, after);
    if (nulls < 0) return undefined;
    this.#forms.set(field, this.#formsWritten(this.#kernel.formCount()));
    return made(nulls, copy(after, rows * target[1]));
  }

  #formsWritten(count: number): number[] | undefined {
    return count < 0 ? undefined : [...new Int32Array(this.#kernel.memory.buffer, this.#out, count)];
  }

  #cellsOf(field: number, width: number, rows: number): FieldCells {
    return [TEXT, this.cells.byteOffset + 8 * field, 8 * width, rows];
  }
}

function aligned(address: Address): Address {
  return (address + 7) & ~7;
}
