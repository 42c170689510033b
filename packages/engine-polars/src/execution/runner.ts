import { declareMemoryShort } from "@sluice/codecs/columns";
import {
  type Context,
  type IndexedBatch,
  makeBatch,
  type ParquetOffer,
  type Schema,
  type StepStatistics,
} from "@sluice/core";
import type { Plan } from "@sluice/sql";
import type { RecordBatch } from "apache-arrow";
import { slotOf } from "../lower/columns.ts";
import type { Frames } from "../operators/operator.ts";
import { EncodedFrame } from "../polars/encoded-frame.ts";
import type { Frame } from "../polars/frame.ts";
import { noteSessionEnded } from "../polars/garbage.ts";
import type { Slot } from "../polars/storage-type.ts";
import type { Tuning } from "../tuning.ts";
import { WholePlans } from "../whole/whole-plans.ts";
import { Execution, type Surroundings } from "./execution.ts";
import { FrameStore } from "./frame-store.ts";
import { JoinWarning } from "./join-warning.ts";
import { Memory } from "./memory.ts";
import type { PlannedQuery } from "./planned-query.ts";
import { readAhead } from "./read-ahead.ts";

/** The most that a session's `keep` views hold in memory. */
const KEPT_BYTES = 128 * 2 ** 20;

type Convert<T> = (frame: Frame, slots: readonly Slot[]) => Iterable<T>;

/** Runs the resolved plans of one session, and holds what they share. */
export class Runner {
  private readonly context: Context;
  private readonly closed = new AbortController();
  private readonly steps = new Map<number, StepStatistics>();
  private readonly running = new Set<AsyncGenerator<unknown>>();
  private readonly surroundings: Surroundings;
  private readonly endShortage: (() => void) | undefined;
  private readonly wholePlans: WholePlans;

  constructor(context: Context, tuning: Tuning, memoryLimit?: number) {
    this.context = context;
    const memory = new Memory(memoryLimit, tuning.operatorBytes);
    this.endShortage = memory.isTight ? declareMemoryShort() : undefined;
    this.wholePlans = new WholePlans(memory, tuning);
    this.surroundings = {
      checkSignal: () => {
        context.signal.throwIfAborted();
        this.closed.signal.throwIfAborted();
      },
      isAbandoned: () => false,
      memory,
      kept: new Map(),
      keptStore: new FrameStore(Math.min(KEPT_BYTES, memory.waitingBudget), "a step that several queries read"),
      stepDone: (id, statistics) => this.steps.set(id, this.steps.get(id) ?? statistics),
      repeatedMatches: async () => {},
    };
  }

  get statistics(): StepStatistics[] {
    return [...this.steps.values()];
  }

  /** Optimizes a query, and finds the parts of it that Polars can run by itself. */
  plan(written: Plan, options?: Parameters<WholePlans["plan"]>[2]): Promise<PlannedQuery> {
    return this.wholePlans.plan(written, ({ id }) => this.surroundings.kept.has(id), options);
  }

  batches(plan: Plan, schema: Schema, offer?: ParquetOffer): AsyncGenerator<RecordBatch> {
    return this.results(plan, offer, function* (frame, slots): Generator<RecordBatch> {
      for (const { columns, rows } of frame.toArrow(slots)) yield makeBatch(schema, columns, rows);
    });
  }

  indexedBatches(plan: Plan, offer?: ParquetOffer): AsyncGenerator<IndexedBatch> {
    return this.results(plan, offer, (frame, slots) => frame.toIndexed(slots));
  }

  private async *results<T>(plan: Plan, offer: ParquetOffer | undefined, convert: Convert<T>): AsyncGenerator<T> {
    // The engine works on the next batch while the caller writes this one.
    const left = new AbortController();
    const batches = readAhead(this.run(plan, offer?.compression, convert, left.signal), () => left.abort());
    this.running.add(batches);
    try {
      for await (const each of batches) {
        if (each instanceof EncodedFrame) await offer?.take(each.file, each.rows);
        else yield each;
      }
      this.surroundings.checkSignal();
    } finally {
      this.running.delete(batches);
    }
  }

  async close(): Promise<void> {
    this.closed.abort();
    await Promise.allSettled([...this.running].map((batches) => batches.return(undefined)));
    await this.wholePlans.process.close();
    this.surroundings.kept.clear();
    await this.surroundings.keptStore.close();
    this.endShortage?.();
    noteSessionEnded();
  }

  private async *sample(written: Plan): Frames {
    yield* new Execution(await this.plan(written), { ...this.surroundings, stepDone: () => {} }).frames();
  }

  private async *run<T>(
    written: Plan,
    encodes: PlannedQuery["encodes"],
    convert: Convert<T>,
    left: AbortSignal,
  ): AsyncGenerator<T | EncodedFrame> {
    this.surroundings.checkSignal();
    const warning = new JoinWarning(written, this.context.log, (part) => this.sample(part));
    const query = await this.plan(written, { onLarge: () => this.wholePlans.process.warmUp(), encodes });
    const slots = query.plan.output.map(slotOf);
    const execution = new Execution(query, {
      ...this.surroundings,
      isAbandoned: () => left.aborted,
      repeatedMatches: (join, step, factor) => warning.report(join, step, factor),
    });
    for await (const frame of execution.frames())
      yield* frame instanceof EncodedFrame ? [frame] : convert(frame, slots);
  }
}
