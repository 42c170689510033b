/** The sizes at which the engine changes its way of working. Tests lower them, so that small tables take every way. */
export interface Tuning {
  /** A query runs as whole plans if one of its scans reads this many rows. Below that, starting a process does not pay. */
  readonly leastWholeRows: number;
  /** The most bytes of decoded Parquet that a part which only filters and projects reads at a time. */
  readonly sliceBytes: number;
  /** Polars encodes rows for a sink of Parquet if they come so many bytes at a time. Fewer would be too small a row group. */
  readonly leastEncodedBytes: number;
  /** The bytes that an operator may hold before it spills to disk. By default they follow from the memory limit. */
  readonly operatorBytes?: number;
  /** The bytes that a whole plan may be expected to need before it is split. By default, all that the limit leaves. */
  readonly wholeBytes?: number;
  /** Called after each run of a whole plan, with the reason if it failed, and the number of its portions if it was split. */
  onWholePlan?(failure: string | undefined, portions: number | undefined): void;
}

export const TUNING: Tuning = { leastWholeRows: 100_000, sliceBytes: 32 * 2 ** 20, leastEncodedBytes: 4 * 2 ** 20 };
