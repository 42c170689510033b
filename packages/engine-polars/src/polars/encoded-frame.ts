import { Frame } from "./frame.ts";

/** Rows that Polars has encoded as a Parquet file, on their way from a query's last operator to its sink. */
export class EncodedFrame extends Frame {
  readonly file: Buffer;

  constructor(file: Buffer, rows: number) {
    super([], rows);
    this.file = file;
  }
}
