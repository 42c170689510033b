import type { Data } from "apache-arrow";
import { Type } from "apache-arrow/enum";

export const NO_NULLS: Uint8Array = new Uint8Array(0);

/** Padded to 64 bits, which spares Arrow's writer a copy. */
export function newBitmap(length: number): Uint8Array {
  return new Uint8Array(((length + 63) >>> 6) << 3);
}

export function bitAt(bits: Uint8Array, at: number): number {
  return ((bits[at >>> 3] ?? 0) >> (at & 7)) & 1;
}

export function setBit(bits: Uint8Array, at: number, bit = 1): void {
  bits[at >>> 3] = (bits[at >>> 3] ?? 0) | (bit << (at & 7));
}

export function bytesOf(view: ArrayBufferView): Buffer {
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}

/** Which buffers a column in the canonical layout has. */
export type Shape = "null" | "bits" | "fixed" | "bytes" | "list" | "struct";

export function shapeOf(column: Data): Shape {
  switch (column.typeId) {
    case Type.Null:
      return "null";
    case Type.Bool:
      return "bits";
    case Type.Utf8:
    case Type.Binary:
      return "bytes";
    case Type.List:
    case Type.Map:
      return "list";
    case Type.Struct:
      return "struct";
    default:
      return "fixed";
  }
}

/** The part of its bytes, or of its child, that a text, binary, list or map column uses. */
export function extentOf(column: Data): { readonly start: number; readonly end: number } {
  const offsets: Int32Array | undefined = column.valueOffsets;
  return { start: offsets?.[0] ?? 0, end: offsets?.[column.length] ?? 0 };
}

/** The bytes that a column's own rows take. Arrow's `byteLength` counts all of what a slice was cut from. */
export function columnBytes(column: Data): number {
  const { start, end } = extentOf(column);
  switch (shapeOf(column)) {
    case "null":
    case "bits":
      return column.length >> 3;
    case "fixed":
      return column.length * column.stride * column.ArrayType.BYTES_PER_ELEMENT;
    case "bytes":
      return column.length * 4 + end - start;
    case "list":
      return column.children.reduce(
        (sum, child) => sum + columnBytes(child.slice(start, end - start)),
        column.length * 4,
      );
    case "struct":
      return column.children.reduce((sum, child) => sum + columnBytes(child), 0);
  }
}
