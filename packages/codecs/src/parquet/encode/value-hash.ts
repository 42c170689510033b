/** A 32-bit hash of some bytes. */
export function hashOf(view: DataView, start: number, size: number): number {
  const end = start + size;
  let hash = size;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    hash = Math.imul(((hash << 13) | (hash >>> 19)) ^ view.getInt32(at, true), 0x9e3779b1);
  }
  for (; at < end; at++) hash = Math.imul(hash ^ view.getUint8(at), 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return hash ^ (hash >>> 15);
}
