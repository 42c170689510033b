import type { ByteBuffer } from "../../bytes/byte-buffer.ts";
import { bitWidth } from "./hybrid.ts";
import { hashOf } from "./value-hash.ts";

/** A bit for each hash that has been met. */
const seen = new Int32Array(1 << 16);

/** What a dictionary of some values would hold. */
export interface Distinct {
  readonly size: number;
  readonly bytes: number;
}

/**
 * Estimates it for `count` values in the PLAIN encoding, at a fraction of the cost of building one. Values whose hashes
 * collide count once, so it is about 2% low. `width` is 0 for values that vary in length.
 */
export function estimateDistinct({ view, length }: ByteBuffer, count: number, width: number): Distinct {
  const words = Math.min(1 << bitWidth(count), seen.length);
  seen.fill(0, 0, words);
  let size = 0;
  let bytes = 0;
  for (let at = 0; at < length; ) {
    const own = width === 0 ? 4 + view.getInt32(at, true) : width;
    const hash = hashOf(view, at, own);
    const word = (hash >>> 5) & (words - 1);
    const known = seen[word] ?? 0;
    if (((known >>> (hash & 31)) & 1) === 0) {
      seen[word] = known | (1 << (hash & 31));
      size++;
      bytes += own;
    }
    at += own;
  }
  return { size, bytes };
}
