import type { Data } from "apache-arrow";
import { ByteBuffer } from "../../bytes/byte-buffer.ts";
import { PHYSICAL } from "../footer.ts";
import type { Struct } from "../thrift.ts";
import { Bounds } from "./bounds.ts";
import { Dictionary } from "./dictionary.ts";
import { bitWidth, HybridEncoder, writePacked } from "./hybrid.ts";
import { countNans, type LeafValues, leafValues, writePlain } from "./leaf-values.ts";
import type { StoredField } from "./schema.ts";
import type { Entries } from "./shred.ts";

/** A page ends at the first chance after either of these. */
const PAGE = { entries: 1 << 16, bytes: 1 << 20 };
/** The rest of a chunk is not dictionary-encoded once its dictionary has so many bytes, or so many values that hardly repeat. */
const DICTIONARY = { bytes: 1 << 20, values: 1 << 14 };
/** What the objects of an empty chunk take. */
const OVERHEAD_BYTES = 2000;

/** A page of format version 1, not yet compressed. */
export interface Page {
  readonly kind: "dictionary" | "ids" | "plain";
  readonly entries: number;
  readonly bytes: Uint8Array;
}

export interface EncodedChunk {
  readonly leaf: StoredField;
  readonly pages: readonly Page[];
  readonly entries: number;
  readonly nans: number;
  readonly statistics: Struct;
}

/** Encodes one leaf of one row group as its rows come. */
export class ColumnChunk {
  readonly #leaf: StoredField;
  readonly #bounds: Bounds;
  readonly #pages: Page[] = [];
  readonly #definitions: HybridEncoder;
  readonly #repetitions: HybridEncoder;
  readonly #ids = new HybridEncoder(1);
  readonly #plain = new ByteBuffer();
  #dictionary: Dictionary | undefined;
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
    if (leaf.physical !== PHYSICAL.boolean) this.#dictionary = new Dictionary(leaf.width);
  }

  get heldBytes(): number {
    const page = this.#definitions.heldBytes + this.#repetitions.heldBytes + this.#ids.heldBytes + this.#plain.capacity;
    return OVERHEAD_BYTES + page + this.#pageBytes + (this.#dictionary?.heldBytes ?? 0);
  }

  /** The entries of whole rows, since a page may end before or after them. */
  add(column: Data, { rows, repetitions, nulls }: Entries): void {
    const leaf = this.#leaf;
    if (leaf.physical === PHYSICAL.float || leaf.physical === PHYSICAL.double) {
      this.#nans += countNans(column.values, rows);
    }
    if (nulls < rows.length) this.#addValues(leafValues(leaf, column, rows), rows.length - nulls);
    if (nulls > 0) this.#definitions.write(levelsOf(rows, leaf.definition));
    else if (leaf.definition > 0) this.#definitions.repeat(leaf.definition, rows.length);
    if (repetitions) this.#repetitions.write(repetitions);
    this.#nulls += nulls;
    this.#entries += rows.length;
    this.#pageEntries += rows.length;
    if (this.#isDictionarySpent()) this.#endDictionary();
    else if (this.#pageEntries >= PAGE.entries || this.#plain.length >= PAGE.bytes) this.#endPage();
  }

  finish(): EncodedChunk {
    if (this.#dictionary?.size === 0 && this.#pages.length === 0) this.#dictionary = undefined;
    this.#endDictionary();
    const statistics = this.#bounds.statistics(this.#nulls);
    return { leaf: this.#leaf, pages: this.#pages, entries: this.#entries, nans: this.#nans, statistics };
  }

  #addValues(values: LeafValues, count: number): void {
    if (this.#dictionary === undefined) {
      writePlain(values, this.#leaf.width, this.#plain);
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

  #isDictionarySpent(): boolean {
    if (this.#dictionary === undefined) return false;
    const { page, size, isCrowded } = this.#dictionary;
    const hardlyRepeats = size >= DICTIONARY.values && size * 8 > (this.#entries - this.#nulls) * 7;
    return hardlyRepeats || isCrowded || page.length > DICTIONARY.bytes;
  }

  #endPage(): void {
    if (this.#pageEntries === 0) return;
    const [plain, page] = [this.#plain, new ByteBuffer()];
    for (const levels of [this.#repetitions, this.#definitions]) {
      if (levels.bits === 0) continue;
      const at = page.claim(4);
      levels.moveTo(page);
      page.view.setInt32(at, page.length - at - 4, true);
    }
    if (this.#dictionary) {
      page.byte(this.#ids.bits);
      this.#ids.moveTo(page);
    } else {
      this.#bounds.include(plain.bytes);
      if (this.#leaf.physical === PHYSICAL.boolean) writePacked(plain.bytes, 0, plain.length, 1, page);
      else page.copy(plain.view, 0, plain.length);
    }
    this.#pages.push({ kind: this.#dictionary ? "ids" : "plain", entries: this.#pageEntries, bytes: page.bytes });
    this.#pageBytes += page.capacity;
    this.#pageEntries = 0;
    plain.length = 0;
  }

  /** Ends the page too. */
  #endDictionary(): void {
    this.#endPage();
    if (this.#dictionary === undefined) return;
    const { page, size } = this.#dictionary;
    this.#bounds.include(page.bytes);
    this.#pages.unshift({ kind: "dictionary", entries: size, bytes: page.bytes });
    this.#pageBytes += page.capacity;
    this.#dictionary = undefined;
  }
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
