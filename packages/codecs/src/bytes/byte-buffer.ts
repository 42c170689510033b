/** From this length a call copies faster than a loop does. */
const LONG_BYTES = 96;
const EMPTY = new DataView(new ArrayBuffer(0));

/** Bytes that are appended to. Making room may replace `view`. */
export class ByteBuffer {
  view: DataView<ArrayBuffer> = EMPTY;
  length = 0;
  /** Asking the view costs a call. */
  capacity = 0;

  /** What was written, without a copy. */
  get bytes(): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.view.buffer, 0, this.length);
  }

  /** Makes room, and returns where it starts. */
  claim(size: number): number {
    const at = this.length;
    if (at + size > this.capacity) this.#grow(at + size);
    this.length = at + size;
    return at;
  }

  #grow(needed: number): void {
    this.capacity = Math.max(needed, 2 * this.capacity, 64);
    const grown = new Uint8Array(this.capacity);
    grown.set(this.bytes);
    this.view = new DataView(grown.buffer);
  }

  byte(value: number): void {
    const at = this.claim(1);
    this.view.setUint8(at, value);
  }

  int32(value: number): void {
    const at = this.claim(4);
    this.view.setInt32(at, value, true);
  }

  /** Makes room, and returns it. */
  next(size: number): Uint8Array<ArrayBuffer> {
    const at = this.claim(size);
    return new Uint8Array(this.view.buffer, at, size);
  }

  copy(source: DataView, start: number, size: number): void {
    if (size >= LONG_BYTES) {
      this.next(size).set(new Uint8Array(source.buffer, source.byteOffset + start, size));
      return;
    }
    const to = this.claim(size);
    const { view } = this;
    let at = 0;
    for (; at + 4 <= size; at += 4) view.setInt32(to + at, source.getInt32(start + at, true), true);
    for (; at < size; at++) view.setUint8(to + at, source.getUint8(start + at));
  }
}

export function viewOf(bytes: ArrayBufferView | undefined): DataView {
  return bytes ? new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength) : EMPTY;
}
