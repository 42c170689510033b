import { totalmem } from "node:os";
import { SluiceError } from "@sluice/core";
import { collectGarbage, collectGarbageIfDue } from "../polars/garbage.ts";

const MEGABYTE = 2 ** 20;
/** Measuring reads a file, and a chunk is checked at every operator. Little can be allocated in this time. */
const MEASURE_EVERY_MILLISECONDS = 4;
/** Far from the limit it is done less often: after the time that it would take to get there at this many bytes a millisecond. */
const FASTEST_GROWTH = 64 * MEGABYTE;

/** About what Node, Polars and the chunks in flight take in both processes, before any operator holds a row. */
const BASE_BYTES = 340 * MEGABYTE;
/** Sorting or hashing rows takes up to this many times their size, with the copies that wait to be freed. */
const WORKING_FACTOR = 4;
const TIGHT_BYTES = 1000 * MEGABYTE;
const LEAST_BUDGET = 16 * MEGABYTE;

/** Memory that has been freed stays resident until it is used again, so the limit may be passed by up to this much. */
const MOST_OVERSHOOT = 100 * MEGABYTE;
const COLLECT_AGAIN_AFTER = 16 * MEGABYTE;

/** Keeps the process from being killed for its memory: ending with an error is better. */
export class Memory {
  /** In bytes, for this process and the plan process together. */
  readonly limit: number;
  /** The bytes of rows that an operator may hold before it goes through disk. */
  readonly operatorBudget: number;
  /** The bytes of rows that may wait in memory for a later reader, in each place that keeps some. */
  readonly waitingBudget: number;
  /** What the plan process held when it last reported. */
  elsewhere = 0;
  /** While the process stays over its limit, garbage is collected again only when it has grown to this. */
  private collectAt = 0;
  private measureAt = Number.NEGATIVE_INFINITY;

  /** By default, the limit is a little under the machine's memory, or the cgroup's. */
  constructor(megabytes?: number, operatorBudget?: number) {
    const machine = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
    this.limit = megabytes === undefined ? machine * 0.85 : megabytes * MEGABYTE;
    this.operatorBudget = operatorBudget ?? Math.max(LEAST_BUDGET, (this.limit - BASE_BYTES) / WORKING_FACTOR);
    this.waitingBudget = Math.max(0, this.limit - BASE_BYTES) / 8;
  }

  /** Under such a limit, saving memory comes before speed. */
  get isTight(): boolean {
    return this.limit < TIGHT_BYTES;
  }

  get used(): number {
    return process.memoryUsage.rss() + this.elsewhere;
  }

  /** What the limit leaves for the plan process. */
  get spare(): number {
    return this.limit - process.memoryUsage.rss();
  }

  /** Whether there is too little left to work on so many bytes of rows, which are already in memory. */
  isShortOf(bytes: number): boolean {
    return this.used + bytes * (WORKING_FACTOR - 1) > this.limit;
  }

  /** Called between chunks, and before work that needs `bytes` more at once. `work` is for the error. */
  async check(work: string, bytes = 0): Promise<void> {
    await collectGarbageIfDue(this.limit / 10);
    if (bytes === 0 && performance.now() < this.measureAt) return;
    const { used } = this;
    this.measureAt =
      performance.now() + Math.max(MEASURE_EVERY_MILLISECONDS, (this.limit - used - bytes) / FASTEST_GROWTH);
    if (used + bytes <= Math.max(this.limit, this.collectAt)) return;
    await collectGarbage();
    const needed = this.used + bytes;
    const most = this.limit + Math.min(this.limit / 5, MOST_OVERSHOOT);
    this.collectAt = Math.min(this.used + COLLECT_AGAIN_AFTER, most);
    if (needed <= most) return;
    const [needs, has] = [needed, this.limit].map((size) => Math.round(size / MEGABYTE));
    throw new SluiceError(
      "external",
      `${work} does not fit in memory: it needs over ${needs} MB, and may use ${has} MB`,
      {
        remedy:
          "Raise engines.polars.memoryLimitMb, run the pipeline as a stream so that it takes its input in batches, or run it with --engine spark.",
      },
    );
  }
}
