import { itemAt } from "@sluice/sql";
import { FrameStore, type StoredFrame } from "../../execution/frame-store.ts";
import { hashOfColumns } from "../../lower/keys.ts";
import * as pl from "../../polars/dsl.ts";
import { Frame } from "../../polars/frame.ts";
import type { Slot } from "../../polars/storage-type.ts";
import type { Frames, Scope } from "../operator.ts";
import { evenChunks } from "../scan.ts";
import { type Load, weightOf } from "./load.ts";

/** Each chunk is cut into this many pieces at most. A piece has a fixed cost, so more would be slower than splitting again. */
const MOST_BUCKETS = 64;
/** A range's bounds are chosen from one row in this many, and at least one of each chunk. */
const SAMPLE_EVERY = 512;
const SEQUENCE = "sequence";

/** The hash of a row that matches no other, and so may go into any part. */
export const NO_KEY = 0;

/** Rows on disk, in numbered lists. The file has no name, so nothing is left behind however the process ends. */
export class Buckets {
  private readonly store: FrameStore;
  private readonly lists = new Map<number, { readonly frames: StoredFrame[]; bytes: number }>();

  /** `work` names the operator in an error. */
  constructor(work: string) {
    this.store = new FrameStore(0, work);
  }

  async put(bucket: number, frame: Frame): Promise<void> {
    const list = this.lists.get(bucket) ?? { frames: [], bytes: 0 };
    this.lists.set(bucket, list);
    list.frames.push(await this.store.put(frame));
    list.bytes += weightOf(frame);
  }

  /** Puts each row into the bucket that `buckets` gives for it. Rows keep their order within a bucket. */
  async distribute(frame: Frame, buckets: Int32Array): Promise<void> {
    const { order, sizes } = byBucket(buckets);
    const ordered = sizes.includes(frame.rows) ? frame : frame.takeInArrow(order);
    let start = 0;
    for (const [bucket, size] of sizes.entries()) {
      if (size > 0) await this.put(bucket, ordered.slice(start, size));
      start += size;
    }
  }

  bytesOf(bucket: number): number {
    return this.lists.get(bucket)?.bytes ?? 0;
  }

  /** The rows of these buckets, one bucket after the other. */
  read(buckets: readonly number[]): Frames {
    const stored = buckets.flatMap((bucket) => this.lists.get(bucket)?.frames ?? []);
    return evenChunks(
      (async function* (): Frames {
        for (const each of stored) yield* each.read();
      })(),
    );
  }

  close(): Promise<void> {
    return this.store.close();
  }
}

/** An operator's input, and how to hash the keys of its rows. Rows with equal keys must get equal hashes. */
export interface KeyedInput {
  readonly frames: Frames;
  hashes(frame: Frame): Int32Array | Promise<Int32Array>;
}

/** Some of the rows of each input. The operator works on these by themselves, and may have to split them again. */
export interface SplitPart {
  readonly inputs: readonly Frames[];
  readonly load: Load;
}

/** Hashes these columns, differently at each depth of splitting. */
export function byKeys(frames: Frames, keys: readonly Slot[], { depth }: Load): KeyedInput {
  const hash = hashOfColumns(keys, depth);
  const odd = pl.or(pl.wrappingCast(hash, "Int32"), pl.integer(1, "Int32"));
  return { frames, hashes: (frame) => frame.integers(odd) };
}

/** Writes the inputs to disk, and gives them back in parts. All the rows of a key, from every input, are in one part. */
export async function* splitByKey(inputs: readonly KeyedInput[], load: Load, scope: Scope): AsyncGenerator<SplitPart> {
  const stores = inputs.map(() => new Buckets(scope.describe(load.work)));
  /** For each bucket, the hash of its rows, or `NO_KEY` once they differ. */
  const onlyHashes = new Map<number, number>();
  try {
    for (const [at, { frames, hashes }] of inputs.entries()) {
      for await (const frame of frames) {
        await itemAt(stores, at).distribute(
          frame,
          bucketsOf(await hashes(frame), bucketCount(load, scope), load.depth, onlyHashes),
        );
        await scope.checkpoint(load.work);
      }
    }
    for (const { buckets, bytes } of neighbours(stores, load.budgetIn(scope))) {
      const [first] = buckets;
      const isOneKey = first !== undefined && buckets.length === 1 && onlyHashes.get(first) !== NO_KEY;
      yield { inputs: stores.map((store) => store.read(buckets)), load: load.ofPart(bytes, isOneKey) };
    }
  } finally {
    for (const store of stores) await store.close();
  }
}

/**
 * Writes the rows to disk, and gives them back in parts that follow each other in the keys' order. Of rows that tie, the
 * earlier ones are in the earlier parts, and each part has its rows in the input's order.
 */
export async function* splitByRange(
  frames: Frames,
  keys: readonly pl.Ordering[],
  load: Load,
  scope: Scope,
): AsyncGenerator<SplitPart> {
  const [unsorted, store] = [new Buckets(scope.describe(load.work)), new Buckets(scope.describe(load.work))];
  const order = [...keys, { value: pl.col(SEQUENCE), descending: false, nullsLast: false }];
  const names = keys.flatMap(({ value }) => [...value.columns]);
  const numberedKeys = (frame: Frame, first: number): Frame =>
    frame.only(names).beside(Frame.fromNumbers(SEQUENCE, numbersFrom(first, frame.rows)));
  try {
    // The input may be nearly sorted, so bounds are chosen only when all of it has been seen.
    const samples: Frame[] = [];
    let seen = 0;
    for await (const frame of frames) {
      samples.push(
        numberedKeys(frame, seen)
          .take(spread(Math.ceil(frame.rows / SAMPLE_EVERY), frame.rows))
          .retained(),
      );
      seen += frame.rows;
      await unsorted.put(0, frame);
      await scope.checkpoint(load.work);
    }
    const sample = Frame.concat(samples.splice(0));
    const sampled = sample.take(await sample.sortedRows(order));
    const bounds = sampled.take(spread(Math.min(bucketCount(load, scope) - 1, sample.rows), sample.rows)).retained();
    seen = 0;
    for await (const frame of unsorted.read([0])) {
      const sorted = await Frame.concat([bounds, numberedKeys(frame, seen)]).sortedRows(order);
      seen += frame.rows;
      await store.distribute(frame, boundsBefore(sorted, bounds.rows));
      await scope.checkpoint(load.work);
    }
    await unsorted.close();
    for (const { buckets, bytes } of neighbours([store], load.budgetIn(scope)))
      yield { inputs: [store.read(buckets)], load: load.ofPart(bytes) };
  } finally {
    await unsorted.close();
    await store.close();
  }
}

/** Enough for a bucket to be an eighth of the budget, so that nearly all of them fit. */
function bucketCount(load: Load, scope: Scope): number {
  return Math.min(Math.max(Math.ceil((8 * load.bytes) / load.budgetIn(scope)), 8), MOST_BUCKETS);
}

/** Joins neighbouring buckets for as long as they surely fit in memory together. */
function neighbours(stores: readonly Buckets[], budget: number): { buckets: number[]; bytes: number }[] {
  const groups: { buckets: number[]; bytes: number }[] = [];
  for (let bucket = 0; bucket < MOST_BUCKETS; bucket++) {
    const bytes = stores.reduce((sum, store) => sum + store.bytesOf(bucket), 0);
    const last = groups.at(-1);
    if (bytes === 0) continue;
    if (last && last.bytes + bytes <= budget / 2) {
      last.buckets.push(bucket);
      last.bytes += bytes;
    } else groups.push({ buckets: [bucket], bytes });
  }
  return groups;
}

function bucketsOf(hashes: Int32Array, count: number, depth: number, onlyHashes: Map<number, number>): Int32Array {
  // A join's table goes by the hash's top bits, and each depth must split what the last one left together.
  const salt = Math.imul(0x9e3779b1, depth + 1);
  return hashes.map((hash, row) => {
    const salted = Math.imul(hash ^ salt, 0x85ebca6b);
    const mixed = Math.imul(salted ^ (salted >>> 15), 0xc2b2ae35);
    const bucket = (hash === NO_KEY ? row : mixed >>> 8) % count;
    const known = onlyHashes.get(bucket);
    if (known !== hash && known !== NO_KEY) onlyHashes.set(bucket, known === undefined ? hash : NO_KEY);
    return bucket;
  });
}

function numbersFrom(first: number, count: number): Float64Array {
  const numbers = new Float64Array(count);
  for (let at = 0; at < count; at++) numbers[at] = first + at;
  return numbers;
}

/** The numbers of `count` rows, evenly spread over `rows`. */
function spread(count: number, rows: number): Int32Array {
  return new Int32Array(count).map((_, at) => Math.floor(((at + 1) * rows) / (count + 1)));
}

/** From the sorted order of some bounds followed by some rows: for each of those rows, how many bounds are before it. */
function boundsBefore(sorted: Int32Array, bounds: number): Int32Array {
  const counts = new Int32Array(sorted.length - bounds);
  let passed = 0;
  for (const row of sorted) {
    if (row < bounds) passed++;
    else counts[row - bounds] = passed;
  }
  return counts;
}

/** The rows in the order of their buckets, by a counting sort, and how many each bucket has. */
function byBucket(buckets: Int32Array): { order: Int32Array; sizes: number[] } {
  const sizes = new Array<number>(MOST_BUCKETS).fill(0);
  for (const bucket of buckets) sizes[bucket] = itemAt(sizes, bucket) + 1;
  const next = sizes.map((_, bucket) => sizes.slice(0, bucket).reduce((sum, size) => sum + size, 0));
  const order = new Int32Array(buckets.length);
  buckets.forEach((bucket, row) => {
    order[itemAt(next, bucket)] = row;
    next[bucket] = itemAt(next, bucket) + 1;
  });
  return { order, sizes };
}
