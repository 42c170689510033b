import { setFlagsFromString } from "node:v8";
import { isMemoryShort } from "./short-memory.ts";

const BUSY = { bytes: 128 * 2 ** 20, milliseconds: 2000 };
/** The most that V8 would choose by itself. With 0, it chooses. */
const GROWTH_PERCENT = 300;

const IS_SET_BY_USER = process.execArgv.some((flag) => /^--heap.growing.percent/.test(flag));

let bytesInPeriod = 0;
let isTiming = false;
let isRaised = false;

/**
 * Notes that so many bytes of new buffers pass through this thread. V8 counts buffers as growth of the heap, and lets a heap
 * whose own objects are few grow by only 8 MB before it marks all of it, which then takes a third of a large job's time. So
 * the heap may grow further while buffers pass quickly. It is not for good, since V8 rejects cached code under other flags.
 */
export function noteBuffers(bytes: number): void {
  if (isMemoryShort() || IS_SET_BY_USER) return;
  bytesInPeriod += bytes;
  if (!isTiming) startPeriod();
  if (isRaised || bytesInPeriod < BUSY.bytes) return;
  isRaised = true;
  setFlagsFromString(`--heap-growing-percent=${GROWTH_PERCENT}`);
  process.prependListener("exit", restore);
}

function startPeriod(): void {
  isTiming = true;
  setTimeout(endPeriod, BUSY.milliseconds).unref();
}

function endPeriod(): void {
  if (isRaised && bytesInPeriod < BUSY.bytes) restore();
  bytesInPeriod = 0;
  isTiming = false;
  if (isRaised) startPeriod();
}

function restore(): void {
  isRaised = false;
  setFlagsFromString("--heap-growing-percent=0");
  process.off("exit", restore);
}
