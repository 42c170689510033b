import { ByteBuffer } from "../../bytes/byte-buffer.ts";

/** Bit-packed values come in groups of so many, and a shorter run is not worth its header. */
const GROUP = 8;
/** With no more, a header is one byte, which is all that some readers have met. */
const MOST_GROUPS = 63;

export function bitWidth(largest: number): number {
  return 32 - Math.clz32(largest);
}

/** Parquet's hybrid of run lengths and bit packing, written as the values come. */
export class HybridEncoder {
  /** For each value, and at most 24. It may change only while the encoder is empty. */
  bits: number;
  readonly #out = new ByteBuffer();
  /** Only a page's last group may be short, so these wait for more. */
  readonly #tail = new Int32Array(GROUP);
  #tailLength = 0;
  /** What `repeat` was given since the last `write`. It follows the tail. */
  #runValue = 0;
  #runLength = 0;

  constructor(bits: number) {
    this.bits = bits;
  }

  get heldBytes(): number {
    return this.#out.capacity;
  }

  write(values: Int32Array): void {
    if (this.#runLength > 0) this.#endRun();
    const tail = this.#tail;
    let at = 0;
    if (this.#tailLength > 0) {
      while (this.#tailLength < GROUP && at < values.length) tail[this.#tailLength++] = values[at++] ?? 0;
      if (this.#tailLength < GROUP) return;
      writeRuns(tail, 0, this.bits, this.#out);
      this.#tailLength = 0;
    }
    at = writeRuns(values, at, this.bits, this.#out);
    while (at < values.length) tail[this.#tailLength++] = values[at++] ?? 0;
  }

  /** As `write` of `count` equal values. */
  repeat(value: number, count: number): void {
    if (value !== this.#runValue) this.#endRun();
    this.#runValue = value;
    this.#runLength += count;
  }

  /** Appends all that was written to the page, and is empty again. */
  moveTo(page: ByteBuffer): void {
    this.#endRun();
    page.copy(this.#out.view, 0, this.#out.length);
    writeGroups(this.#tail, 0, this.#tailLength, this.bits, page);
    this.#out.length = 0;
    this.#tailLength = 0;
  }

  #endRun(): void {
    const [value, count] = [this.#runValue, this.#runLength];
    if (count === 0) return;
    this.#runLength = 0;
    const loose = Math.min(count, (GROUP - this.#tailLength) % GROUP);
    if (loose > 0) this.write(new Int32Array(loose).fill(value));
    if (count - loose >= GROUP) writeRun(value, count - loose, this.bits, this.#out);
    else this.write(new Int32Array(count - loose).fill(value));
  }
}

/** Writes the values from `start` on, but for those that do not fill a group. Returns where they begin. */
function writeRuns(values: Int32Array, start: number, bits: number, out: ByteBuffer): number {
  const count = values.length;
  let waiting = start;
  let at = start;
  while (at + GROUP <= count) {
    const value = values[at] ?? 0;
    let end = at + 1;
    while (end < count && values[end] === value) end++;
    if (end - at < GROUP) {
      at += GROUP;
      if (at - waiting < GROUP * MOST_GROUPS) continue;
      writeGroups(values, waiting, at, bits, out);
    } else {
      writeGroups(values, waiting, at, bits, out);
      writeRun(value, end - at, bits, out);
      at = end;
    }
    waiting = at;
  }
  writeGroups(values, waiting, at, bits, out);
  return at;
}

function writeRun(value: number, count: number, bits: number, out: ByteBuffer): void {
  let header = count * 2;
  for (; header > 127; header >>>= 7) out.byte((header & 127) | 128);
  out.byte(header);
  for (let shift = 0; shift < bits; shift += 8) out.byte(value >>> shift);
}

function writeGroups(values: Int32Array, start: number, end: number, bits: number, out: ByteBuffer): void {
  if (start >= end) return;
  out.byte(groupsOf(end - start) * 2 + 1);
  writePacked(values, start, end, bits, out);
}

function groupsOf(count: number): number {
  return (count + GROUP - 1) >>> 3;
}

/** Appends `bits` for each value, and zeros to fill the last group. */
export function writePacked(
  values: Int32Array | Uint8Array,
  start: number,
  end: number,
  bits: number,
  out: ByteBuffer,
): void {
  let to = out.claim(groupsOf(end - start) * bits);
  const { view } = out;
  let pending = 0;
  let filled = 0;
  for (let at = start; at < end; at++) {
    pending |= (values[at] ?? 0) << filled;
    for (filled += bits; filled >= 8; filled -= 8) {
      view.setUint8(to++, pending);
      pending >>>= 8;
    }
  }
  for (; to < out.length; pending = 0) view.setUint8(to++, pending);
}
