import { ByteBlocks } from "../../bytes/byte-blocks.ts";
import { ByteBuffer } from "../../bytes/byte-buffer.ts";
import { PHYSICAL } from "../footer.ts";
import type { Struct } from "../thrift.ts";
import { Bounds } from "./bounds.ts";
import type { ColumnBuffers } from "./column-buffers.ts";
import { Dictionary } from "./dictionary.ts";
import { type Distinct, estimateDistinct } from "./distinct.ts";
import { bitWidth, HybridEncoder, writePacked } from "./hybrid.ts";
import { countNans, type LeafValues, leafValues, writePlain } from "./leaf-values.ts";
import type { StoredField } from "./schema.ts";
import type { Entries } from "./shred.ts";

/** A page ends at the first chance after either of these. */
const PAGE = { entries: 1 << 16, bytes: 1 << 20 };
/** The rest of a chunk is not dictionary-encoded once its dictionary has so many bytes, or so many values that hardly repeat. */
const DICTIONARY = { bytes: 1 << 20, values: 1 << 14 };
/** How many values a chunk has when it first and last considers a dictionary, and the factor between two such trials. */
const TRIAL = { first: 32, last: 1 << 15, factor: 8 };
/** What the objects of an empty chunk take. */
const OVERHEAD_BYTES = 2000;

/** A page of format version 1, not yet compressed. */
export interface Page {
  readonly kind: "dictionary" | "ids" | "plain";
  readonly entries: number;
  readonly parts: readonly Uint8Array[];
}

export interface EncodedChunk {
  readonly leaf: StoredField;
  readonly pages: readonly Page[];
  readonly entries: number;
  readonly nans: number;
  readonly statistics: Struct;
}

/**
 * Encodes one leaf of one row group as its rows come.
 *
 * A dictionary of values that do not repeat takes several times their memory, and a partitioned write fills thousands of
 * chunks at once. So values wait in the PLAIN encoding until they are seen to repeat, or the first page must end.
 */
export class ColumnChunk {
  readonly #leaf: StoredField;
  readonly #bounds: Bounds;
  readonly #pages: Page[] = [];
  readonly #definitions: HybridEncoder;
  readonly #repetitions: HybridEncoder;
  readonly #ids = new HybridEncoder(1);
  readonly #plain = new ByteBlocks();
  #dictionary: Dictionary | undefined;
  /** The count of values at which to consider a dictionary again. Absent once that is decided. */
  #nextTrial: number | undefined;
  #pageEntries = 0;
  #pageBytes = 0;
  #entries = 0;
  #nulls = 0;
  #nans = 0;

  constructor(leaf: StoredField) {
    this.#leaf = leaf;
    this.#bounds = new Bounds(leaf);
    this.#definitions = new HybridEncoder(bitWidth(leaf.definition));
    this.#repetitions = new HybridEncoder(bitWidth(leaf.repetition));
    if (leaf.physical !== PHYSICAL.boolean) this.#nextTrial = TRIAL.first;
  }

  get heldBytes(): number {
    const page =
      this.#definitions.heldBytes + this.#repetitions.heldBytes + this.#ids.heldBytes + this.#plain.heldBytes;
    return OVERHEAD_BYTES + page + this.#pageBytes + (this.#dictionary?.heldBytes ?? 0);
  }

  /** The entries of whole rows, since a page may end before or after them. */
  add(column: ColumnBuffers, { rows, repetitions, nulls }: Entries): void {
    const leaf = this.#leaf;
    if (leaf.physical === PHYSICAL.float || leaf.physical === PHYSICAL.double) {
      this.#nans += countNans(column.values, rows);
    }
    if (this.#entries === 0 && this.#nextTrial !== undefined && repeatsRows(rows))
      this.#startDictionary(scratchBytes());
    if (nulls < rows.length) this.#addValues(leafValues(leaf, column, rows), rows.length - nulls);
    if (nulls > 0) this.#definitions.write(levelsOf(rows, leaf.definition));
    else if (leaf.definition > 0) this.#definitions.repeat(leaf.definition, rows.length);
    if (repetitions) this.#repetitions.write(repetitions);
    this.#nulls += nulls;
    this.#entries += rows.length;
    this.#pageEntries += rows.length;
    const isPageFull = this.#pageEntries >= PAGE.entries || this.#plain.length >= PAGE.bytes;
    if (this.#nextTrial !== undefined && (isPageFull || this.#values >= this.#nextTrial))
      this.#tryDictionary(isPageFull);
    if (this.#isDictionarySpent()) this.#endDictionary();
    else if (isPageFull) this.#endPage();
  }

  finish(): EncodedChunk {
    if (this.#nextTrial !== undefined) this.#useDictionaryIfSmaller();
    if (this.#dictionary?.size === 0 && this.#pages.length === 0) this.#dictionary = undefined;
    this.#endDictionary();
    const statistics = this.#bounds.statistics(this.#nulls);
    return { leaf: this.#leaf, pages: this.#pages, entries: this.#entries, nans: this.#nans, statistics };
  }

  get #values(): number {
    return this.#entries - this.#nulls;
  }

  #addValues(values: LeafValues, count: number): void {
    if (this.#dictionary === undefined) {
      const plain = scratchBytes();
      writePlain(values, this.#leaf.width, plain);
      this.#plain.append(plain.bytes);
      return;
    }
    const ids = scratch(count);
    this.#dictionary.encode(values, ids);
    const bits = bitWidth(this.#dictionary.size - 1);
    if (bits > this.#ids.bits) {
      // A page's ids have one width.
      this.#endPage();
      this.#ids.bits = bits;
    }
    this.#ids.write(ids);
  }

  #tryDictionary(isPageFull: boolean): void {
    const [plain, count] = [this.#waitingValues(), this.#values];
    const distinct = estimateDistinct(plain, count, this.#leaf.width);
    const isLast = isPageFull || count >= TRIAL.last;
    this.#nextTrial = isLast ? undefined : Math.min(count * TRIAL.factor, TRIAL.last);
    if (isLast ? !isSpent(distinct, count) : distinct.size * 2 <= count) this.#startDictionary(plain);
  }

  #useDictionaryIfSmaller(): void {
    const [plain, count] = [this.#waitingValues(), this.#values];
    const { size, bytes } = estimateDistinct(plain, count, this.#leaf.width);
    if (bytes + (count * bitWidth(size)) / 8 < plain.length) this.#startDictionary(plain);
  }

  #waitingValues(): ByteBuffer {
    const plain = scratchBytes();
    this.#plain.copyTo(plain);
    return plain;
  }

  /** `plain` has every value so far, and no page has ended. */
  #startDictionary(plain: ByteBuffer): void {
    const ids = scratch(this.#values);
    this.#dictionary = new Dictionary(this.#leaf.width);
    this.#dictionary.encodePlain(plain.view, ids);
    this.#ids.bits = bitWidth(Math.max(this.#dictionary.size - 1, 1));
    this.#ids.write(ids);
    this.#plain.clear();
    this.#nextTrial = undefined;
  }

  #isDictionarySpent(): boolean {
    if (this.#dictionary === undefined) return false;
    const { page, size, isCrowded } = this.#dictionary;
    return isCrowded || isSpent({ size, bytes: page.length }, this.#values);
  }

  #endPage(): void {
    if (this.#pageEntries === 0) return;
    const page = new ByteBuffer();
    for (const levels of [this.#repetitions, this.#definitions]) {
      if (levels.bits === 0) continue;
      const at = page.claim(4);
      levels.moveTo(page);
      page.view.setInt32(at, page.length - at - 4, true);
    }
    let values: Uint8Array[] = [];
    if (this.#dictionary) {
      page.byte(this.#ids.bits);
      this.#ids.moveTo(page);
    } else {
      const plain = this.#waitingValues().bytes;
      this.#bounds.include(plain);
      if (this.#leaf.physical === PHYSICAL.boolean) writePacked(plain, 0, plain.length, 1, page);
      else {
        values = this.#plain.parts;
        this.#pageBytes += this.#plain.heldBytes;
      }
    }
    const kind = this.#dictionary ? "ids" : "plain";
    this.#pages.push({ kind, entries: this.#pageEntries, parts: [page.bytes, ...values] });
    this.#pageBytes += page.capacity;
    this.#pageEntries = 0;
    this.#plain.clear();
  }

  /** Ends the page too. */
  #endDictionary(): void {
    this.#endPage();
    if (this.#dictionary === undefined) return;
    const { page, size } = this.#dictionary;
    this.#bounds.include(page.bytes);
    this.#pages.unshift({ kind: "dictionary", entries: size, parts: [page.bytes] });
    this.#pageBytes += page.capacity;
    this.#dictionary = undefined;
  }
}

/** Whether the very same rows come again and again, as after a join or an explode. Their values then need no trial. */
function repeatsRows(rows: Int32Array): boolean {
  const first = rows.subarray(0, TRIAL.first * TRIAL.factor).filter((row) => row >= 0);
  return first.length >= TRIAL.first && new Set(first).size * 2 <= first.length;
}

function isSpent({ size, bytes }: Distinct, values: number): boolean {
  const hardlyRepeats = size >= DICTIONARY.values && size * 8 > values * 7;
  return hardlyRepeats || bytes > DICTIONARY.bytes;
}

let sharedBytes = new ByteBuffer();

/** Empty, and good until the next call. */
function scratchBytes(): ByteBuffer {
  // One huge value must not hold its memory for good.
  if (sharedBytes.capacity > 8 * PAGE.bytes) sharedBytes = new ByteBuffer();
  sharedBytes.length = 0;
  return sharedBytes;
}

const SCRATCH = new Int32Array(1 << 16);

/** Good until the next call. V8 answers many fresh buffers with full collections. */
function scratch(length: number): Int32Array {
  return length <= SCRATCH.length ? SCRATCH.subarray(0, length) : new Int32Array(length);
}

function levelsOf(rows: Int32Array, full: number): Int32Array {
  const levels = scratch(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at] ?? 0;
    levels[at] = row < 0 ? ~row : full;
  }
  return levels;
}
