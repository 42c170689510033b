import { closeSync, readSync } from "node:fs";
import { anonymousFileSync, writeParts } from "../execution/temporary-file.ts";
import { type NativeFrame, polars } from "./binding.ts";

/** Where in the file some rows are, as an Arrow IPC stream. */
interface Piece {
  readonly position: number;
  readonly size: number;
}

/** The buckets of one `Exchange`, in a temporary file of the plan process. */
export class ExchangeFile {
  private readonly file = anonymousFileSync();
  private readonly buckets = new Map<number, Piece[]>();
  private readonly by: string | undefined;
  /** No rows, but the columns. It stands for a bucket that got nothing. */
  private empty: Piece | undefined;
  private end = 0;

  constructor(by: string | undefined) {
    this.by = by;
  }

  add(frame: NativeFrame): void {
    const { by } = this;
    const names = frame.columns;
    // A frame needs some column to have rows.
    const stored = names.length > 1 ? names.filter((name) => name !== by) : names;
    this.empty ??= this.write(frame.select(stored).slice(0, 0));
    if (frame.height === 0) return;
    for (const rows of by === undefined ? [frame] : frame.partitionBy([by], false, true)) {
      const bucket = by === undefined ? 0 : bucketOf(rows, by);
      const pieces = this.buckets.get(bucket) ?? [];
      pieces.push(this.write(rows.select(stored)));
      this.buckets.set(bucket, pieces);
    }
  }

  read(bucket: number): NativeFrame {
    const [all, ...rest] = (this.buckets.get(bucket) ?? [this.empty]).flatMap((piece) =>
      piece ? this.frameOf(piece) : [],
    );
    if (all === undefined) throw new Error("an exchange has no input");
    for (const frame of rest) all.vstackMut(frame);
    return all;
  }

  close(): void {
    closeSync(this.file);
  }

  private write(frame: NativeFrame): Piece {
    const piece = { position: this.end, size: writeParts(this.file, ipcPartsOf(frame), this.end) };
    this.end += piece.size;
    return piece;
  }

  private frameOf({ position, size }: Piece): NativeFrame {
    const bytes = Buffer.allocUnsafeSlow(size);
    if (readSync(this.file, bytes, 0, size, position) < size) throw new Error("a temporary file was cut short");
    return polars().readIpcStream(bytes, {});
  }
}

/** The frame as an Arrow IPC stream, in several parts. */
export function ipcPartsOf(frame: NativeFrame): Buffer[] {
  const parts: Buffer[] = [];
  frame.rechunk().writeIpcStream({ write: (part) => void parts.push(part) }, "uncompressed");
  return parts;
}

function bucketOf(rows: NativeFrame, by: string): number {
  const values = rows.column(by).slice(0, 1).toTypedArray();
  if (!(values instanceof Uint32Array) || values[0] === undefined) throw new Error("a row has no bucket");
  return values[0];
}
