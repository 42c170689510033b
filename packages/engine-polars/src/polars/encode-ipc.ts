import type { DataType } from "@sluice/core";
import type { Data } from "apache-arrow";
import { BufferRegion, FieldNode, Message, RecordBatch } from "apache-arrow/ipc/metadata/message";
import { Field, Schema } from "apache-arrow/schema";
import * as arrow from "apache-arrow/type";
import type { PolarsType } from "./dsl.ts";
import { bytesOf, Span } from "./span.ts";
import { childTypes, type Slot, storageType, widthOf } from "./storage-type.ts";

const NO_BYTES = new Uint8Array(0);
const END_OF_STREAM = Uint8Array.of(255, 255, 255, 255, 0, 0, 0, 0);

/**
 * Columns in core's layout as an Arrow IPC stream of their storage types. Each buffer is copied once, and of a sliced
 * column only the rows that it shows.
 */
export function encodeIpc(slots: readonly Slot[], columns: readonly Data[], rows: number): Buffer {
  const body = new Body();
  columns.forEach((column, at) => {
    const slot = slots[at];
    if (slot) body.column(new Span(column, slot.type, 0, rows).toData(), slot.type);
  });
  const schema = new Schema(slots.map(({ name, type }) => field(name, storageType(type))));
  const batch = new RecordBatch(rows, body.nodes, body.regions, null);
  const messages = [...framed(Message.from(schema)), ...framed(Message.from(batch, body.size))];
  return Buffer.concat([...messages, ...body.parts, END_OF_STREAM]);
}

function padding(length: number): Uint8Array {
  return length % 8 === 0 ? NO_BYTES : new Uint8Array(8 - (length % 8));
}

function framed(message: Message): Uint8Array[] {
  const bytes = Message.encode(message);
  const pad = padding(bytes.length);
  return [new Uint8Array(Int32Array.of(-1, bytes.length + pad.length).buffer), bytes, pad];
}

function field(name: string, type: PolarsType): Field {
  return new Field(name, ipcType(type), true);
}

function ipcType(type: PolarsType): arrow.DataType {
  if (typeof type !== "string" && "List" in type) return new arrow.List(field("item", type.List));
  if (typeof type !== "string" && "Struct" in type) {
    return new arrow.Struct(type.Struct.map(({ name, dtype }) => field(name, dtype)));
  }
  switch (type) {
    case "Boolean":
      return new arrow.Bool();
    case "String":
      return new arrow.Utf8();
    case "Binary":
      return new arrow.Binary();
    case "Float32":
      return new arrow.Float32();
    case "Float64":
      return new arrow.Float64();
    default:
      // Polars reads integers of 128 bits, for which Arrow has no class.
      return Object.assign(new arrow.Int64(), { bitWidth: (widthOf(type) ?? 8) * 8 });
  }
}

class Body {
  readonly nodes: FieldNode[] = [];
  readonly regions: BufferRegion[] = [];
  readonly parts: Uint8Array[] = [];
  size = 0;

  /** `data` is as `Span.toData` gives it. */
  column(data: Data, type: DataType): void {
    const rows = data.length;
    if (type.kind === "void") {
      const zeros = new Uint8Array((rows + 7) >> 3);
      this.nodes.push(new FieldNode(rows, rows));
      this.add(zeros, zeros);
      return;
    }
    this.nodes.push(new FieldNode(rows, data.nullCount));
    this.add(data.nullCount > 0 ? data.nullBitmap : NO_BYTES);
    if (data.valueOffsets) this.add(bytesOf(data.valueOffsets));
    if (data.values) this.add(bytesOf(data.values));
    // An empty struct is stored with a void field, which Arrow's lacks.
    for (const [at, child] of childTypes(type).entries()) this.column(data.children[at] ?? data, child);
  }

  private add(...buffers: readonly Uint8Array[]): void {
    for (const buffer of buffers) {
      const pad = padding(buffer.length);
      this.regions.push(new BufferRegion(this.size, buffer.length));
      this.parts.push(buffer, pad);
      this.size += buffer.length + pad.length;
    }
  }
}
