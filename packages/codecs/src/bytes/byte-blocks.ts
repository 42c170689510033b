import type { ByteBuffer } from "./byte-buffer.ts";

/** Blocks double the room up to this size. Later ones add a quarter. */
const SMALL_BLOCK_BYTES = 1024;
/** What the objects of a typed array take. */
const BLOCK_OVERHEAD_BYTES = 200;
const NO_BLOCK = new Uint8Array(0);

/**
 * Bytes that are appended to and read back all at once. Unlike a `ByteBuffer`, it copies nothing as it grows and has
 * little room to spare, which matters when thousands fill side by side.
 */
export class ByteBlocks {
  length = 0;
  #room = 0;
  #blocks: Uint8Array[] = [];

  get heldBytes(): number {
    return this.length + this.#room + this.#blocks.length * BLOCK_OVERHEAD_BYTES;
  }

  /** What was written, without a copy. It outlasts `clear`. */
  get parts(): Uint8Array[] {
    const last = this.#blocks.at(-1);
    return last ? this.#blocks.with(-1, last.subarray(0, last.length - this.#room)) : [];
  }

  append(bytes: Uint8Array): void {
    const last = this.#blocks.at(-1) ?? NO_BLOCK;
    const room = this.#room;
    this.length += bytes.length;
    if (bytes.length <= room) {
      last.set(bytes, last.length - room);
      this.#room -= bytes.length;
      return;
    }
    last.set(bytes.subarray(0, room), last.length - room);
    const wanted = Math.max(this.length >>> 2, Math.min(this.length, SMALL_BLOCK_BYTES));
    const block = new Uint8Array(Math.max(bytes.length - room, wanted));
    block.set(bytes.subarray(room));
    this.#blocks.push(block);
    this.#room = block.length - (bytes.length - room);
  }

  copyTo(out: ByteBuffer): void {
    const into = out.next(this.length);
    let to = 0;
    for (const part of this.parts) {
      into.set(part, to);
      to += part.length;
    }
  }

  /** Frees the memory too. */
  clear(): void {
    this.#blocks = [];
    this.length = this.#room = 0;
  }
}
