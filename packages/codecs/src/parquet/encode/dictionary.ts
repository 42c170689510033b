import { ByteBuffer } from "../../bytes/byte-buffer.ts";
import type { LeafValues } from "./leaf-values.ts";
import { hashOf } from "./value-hash.ts";

/** A join or an explode repeats rows near each other. Remembering the last ones spares hashing their values again. */
const RECENT = 1024;
const recentRows = new Int32Array(RECENT);
const recentIds = new Int32Array(RECENT);
/** A search this long means that the values collide, by chance or by design. */
const LONG_SEARCH = 256;

/** The distinct values of one column chunk, numbered as they come. */
export class Dictionary {
  /** The values in the PLAIN encoding, which is the dictionary page. */
  readonly page: ByteBuffer = new ByteBuffer();
  size = 0;
  /** Whether searches have become too slow to go on with. */
  isCrowded = false;
  readonly #width: number;
  /** Open addressing. A slot is a value's id plus one, its hash, its start in the page and its length. */
  #slots = new Int32Array(4 * 4);

  /** `width` is 0 for values that vary in length. */
  constructor(width: number) {
    this.#width = width;
  }

  get heldBytes(): number {
    return this.page.capacity + this.#slots.byteLength;
  }

  /** Fills `ids` with each value's. */
  encode({ view, rows, offsets, stride }: LeafValues, ids: Int32Array): void {
    recentRows.fill(-1);
    let lastRow = -1;
    let id = 0;
    for (let at = 0, to = 0; at < rows.length; at++) {
      const row = rows[at] ?? -1;
      if (row < 0) continue;
      if (row !== lastRow) {
        const recent = row & (RECENT - 1);
        if (recentRows[recent] !== row) {
          const start = offsets === undefined ? row * stride : (offsets[row] ?? 0);
          const size = offsets === undefined ? this.#width : (offsets[row + 1] ?? 0) - start;
          recentIds[recent] = this.#idOf(view, start, size);
          recentRows[recent] = row;
        }
        id = recentIds[recent] ?? 0;
        lastRow = row;
      }
      ids[to++] = id;
    }
  }

  /** As `encode`, for as many values in the PLAIN encoding as `ids` has room for. */
  encodePlain(view: DataView, ids: Int32Array): void {
    const prefix = this.#width === 0 ? 4 : 0;
    for (let at = 0, to = 0; to < ids.length; to++) {
      const size = prefix === 0 ? this.#width : view.getInt32(at, true);
      ids[to] = this.#idOf(view, at + prefix, size);
      at += prefix + size;
    }
  }

  #idOf(view: DataView, start: number, size: number): number {
    const hash = hashOf(view, start, size);
    const slots = this.#slots;
    const mask = slots.length - 1;
    let slot = (hash << 2) & mask;
    for (let tried = 0; slots[slot] !== 0; slot = (slot + 4) & mask) {
      const alike = slots[slot + 1] === hash && slots[slot + 3] === size;
      if (alike && equal(view, start, this.page.view, slots[slot + 2] ?? 0, size)) return (slots[slot] ?? 0) - 1;
      if (++tried === LONG_SEARCH) this.isCrowded = true;
    }
    if (this.#width === 0) this.page.int32(size);
    slots[slot] = ++this.size;
    slots[slot + 1] = hash;
    slots[slot + 2] = this.page.length;
    slots[slot + 3] = size;
    this.page.copy(view, start, size);
    if (this.size * 8 > slots.length) this.#slots = doubled(slots);
    return this.size - 1;
  }
}

function doubled(old: Int32Array): Int32Array<ArrayBuffer> {
  const slots = new Int32Array(old.length * 2);
  const mask = slots.length - 1;
  for (let from = 0; from < old.length; from += 4) {
    if (old[from] === 0) continue;
    let to = ((old[from + 1] ?? 0) << 2) & mask;
    while (slots[to] !== 0) to = (to + 4) & mask;
    for (let part = 0; part < 4; part++) slots[to + part] = old[from + part] ?? 0;
  }
  return slots;
}

function equal(a: DataView, aStart: number, b: DataView, bStart: number, size: number): boolean {
  let at = 0;
  for (; at + 4 <= size; at += 4) if (a.getInt32(aStart + at, true) !== b.getInt32(bStart + at, true)) return false;
  for (; at < size; at++) if (a.getUint8(aStart + at) !== b.getUint8(bStart + at)) return false;
  return true;
}
