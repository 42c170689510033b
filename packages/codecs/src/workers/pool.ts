/**
 * The threads that all codecs share. To use them:
 *
 * 1. Write `src/NAME/task.ts`, whose default export is a `Task`. The build finds it by that name, and threads always
 *    load the built file, so build before testing it.
 * 2. Call `runTask<Input, Output>("NAME", input, transfer)` for each piece of work, and pass the calls through
 *    `inOrder` to bound how far they run ahead.
 *
 * A thread takes tens of milliseconds to start, so do small inputs in place. Threads start only while all others are
 * busy, and idle ones do not keep the process alive.
 */
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { noteBuffers } from "./heap-growth.ts";
import type { Reply, Request } from "./protocol.ts";

/** Past this many, the main thread cannot consume what they produce, and each still costs memory. */
const MAX_THREADS = 16;

/** Tasks work in buffers and keep few objects. Left alone, each thread's young generation creeps up to 48 MB. */
const HEAP = { maxYoungGenerationSizeMb: 6 };

export const THREADS: number = Math.min(availableParallelism(), MAX_THREADS);

class Thread {
  readonly #worker = new Worker(createRequire(import.meta.url).resolve("#thread"), {
    execArgv: [],
    resourceLimits: HEAP,
  });
  // The reply's type is the task's promise to its caller, which nothing between two threads can check.
  readonly #waiting = new Map<number, (reply: Reply<never>) => void>();
  #nextId = 0;

  constructor() {
    this.#worker.on("message", (reply: Reply<never>) => this.#settle(reply));
    this.#worker.on("error", (error) => this.#retire(error));
    this.#worker.on("exit", (code) => this.#retire(new Error(`a decoding thread ended with code ${code}`)));
  }

  get load(): number {
    return this.#waiting.size;
  }

  run<Output>(task: string, input: unknown, transfer: readonly ArrayBuffer[]): Promise<Output> {
    return new Promise((resolve, reject) => {
      const id = this.#nextId++;
      this.#worker.postMessage({ id, task, input } satisfies Request, transfer);
      this.#worker.ref();
      this.#waiting.set(id, (reply) => {
        if ("output" in reply) resolve(reply.output);
        else reject(reply.error instanceof Error ? Object.assign(reply.error, reply.properties) : reply.error);
      });
    });
  }

  #settle(reply: Reply<never>): void {
    this.#waiting.get(reply.id)?.(reply);
    this.#waiting.delete(reply.id);
    if (this.#waiting.size === 0) this.#worker.unref();
  }

  #retire(error: unknown): void {
    threads.delete(this);
    for (const id of [...this.#waiting.keys()]) this.#settle({ id, error, properties: {} });
  }
}

const threads = new Set<Thread>();

/** Whether any has started, so that work given to it does not wait for that. */
export function hasThreads(): boolean {
  return threads.size > 0;
}

function leastBusy(): Thread {
  let best: Thread | undefined;
  for (const thread of threads) if (best === undefined || thread.load < best.load) best = thread;
  if (best !== undefined && (best.load === 0 || threads.size >= THREADS)) return best;
  const started = new Thread();
  threads.add(started);
  return started;
}

/** Runs `src/<task>/task.ts` on a thread. The buffers in `transfer` move there, and are unusable here afterwards. */
export function runTask<Input, Output>(
  task: string,
  input: Input,
  transfer: readonly ArrayBuffer[] = [],
): Promise<Output> {
  noteBuffers(transfer.reduce((sum, { byteLength }) => sum + byteLength, 0));
  return leastBusy().run(task, input, transfer);
}

/**
 * Starts `work` on each item, at most `ahead` items before the one being consumed, and yields the results in the items'
 * order. Errors come in that order too, also one from `items`.
 */
export async function* inOrder<Item, Result>(
  items: Iterable<Item> | AsyncIterable<Item>,
  work: (item: Item) => Promise<Result>,
  ahead: number = 2 * THREADS,
): AsyncGenerator<Result> {
  const started: Promise<Result>[] = [];
  const add = (result: Promise<Result>): void => {
    // A result that is never reached must not count as an unhandled rejection.
    result.catch(() => {});
    started.push(result);
  };
  async function* untilFailure(): AsyncGenerator<Item> {
    try {
      yield* items;
    } catch (error) {
      add(Promise.reject(error));
    }
  }
  for await (const item of untilFailure()) {
    add(work(item));
    if (started.length >= ahead) yield* started.splice(0, 1);
  }
  while (started.length > 0) yield* started.splice(0, 1);
}
