import { setImmediate } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/**
 * A column's memory is freed when V8 collects its small JavaScript handle, and V8 does not know what the handle holds.
 * So we count what Polars allocates, and ask for collections in step with it. Most handles die young, and collecting
 * the young takes a millisecond.
 */
const MINOR_EVERY = 32 * 2 ** 20;
const MAJOR_EVERY = 256 * 2 ** 20;
const SESSIONS_PER_MAJOR = 40;

let sinceMinor = 0;
let sinceMajor = 0;
let isObserving = false;
let collector: NodeJS.GCFunction | undefined;

export function noteAllocation(bytes: number): void {
  sinceMinor += bytes;
  sinceMajor += bytes;
}

/** A stream of small batches allocates too little to count, yet each session leaves handles that have grown old. */
export function noteSessionEnded(): void {
  sinceMajor += MAJOR_EVERY / SESSIONS_PER_MAJOR;
}

/** `mostBytes` is how much garbage the memory limit has room for. */
export async function collectGarbageIfDue(mostBytes: number): Promise<void> {
  if (sinceMajor >= Math.min(MAJOR_EVERY, mostBytes)) await collectGarbage();
  else if (sinceMinor >= Math.min(MINOR_EVERY, mostBytes / 4)) {
    if (!isObserving) await countOwnCollections();
    await collectGarbage("minor");
  }
}

/** V8's own full collections free as much as ours, and unlike ours they leave optimized code in place. */
async function countOwnCollections(): Promise<void> {
  isObserving = true;
  const { constants, PerformanceObserver } = await import("node:perf_hooks");
  const own = new PerformanceObserver((list) => {
    const isFull = ({ detail }: { readonly detail?: unknown }): boolean =>
      typeof detail === "object" &&
      detail !== null &&
      "kind" in detail &&
      detail.kind === constants.NODE_PERFORMANCE_GC_MAJOR;
    if (list.getEntries().some((entry) => "detail" in entry && isFull(entry))) sinceMajor = sinceMinor;
  });
  own.observe({ entryTypes: ["gc"] });
}

export async function collectGarbage(type?: "minor"): Promise<void> {
  collector ??= globalThis.gc ?? exposeCollector();
  sinceMinor = 0;
  if (type) collector({ type });
  else {
    sinceMajor = 0;
    collector();
  }
  // Node runs the handles' finalizers on the next turn of the event loop.
  await setImmediate();
}

function exposeCollector(): NodeJS.GCFunction {
  setFlagsFromString("--expose-gc");
  const gc = runInNewContext("gc");
  // V8 rejects cached code that was compiled under other flags.
  setFlagsFromString("--no-expose-gc");
  return gc;
}
