import { debuglog } from "node:util";
import type { StepStatistics } from "@sluice/core";
import { itemAt, type Plan, type Scan } from "@sluice/sql";
import type { Memory } from "../execution/memory.ts";
import type { PartContext, PlannedQuery } from "../execution/planned-query.ts";
import { readAhead } from "../execution/read-ahead.ts";
import { operatorsOf } from "../execution/traverse.ts";
import { slotOf } from "../lower/columns.ts";
import { notable } from "../operators/join/repetition.ts";
import type { Frames } from "../operators/operator.ts";
import { evenChunks } from "../operators/scan.ts";
import { EncodedFrame } from "../polars/encoded-frame.ts";
import type { Frame } from "../polars/frame.ts";
import type { LazyPlan, Portioned } from "../polars/lazy-plan.ts";
import type { Slot } from "../polars/storage-type.ts";
import type { Tuning } from "../tuning.ts";
import type { Estimates } from "./estimates.ts";
import { joinSamples } from "./join-samples.ts";
import type { FileRange, ParquetInput, ParquetInputs } from "./parquet-input.ts";
import type { Part } from "./parts.ts";
import { encodingOf } from "./process/encoding.ts";
import type { PlanFailure, PlanProcess, PlanResult } from "./process/plan-process.ts";
import type { Encoding } from "./process/protocol.ts";
import { slicesOf } from "./slices.ts";
import { keySamples } from "./split/key-samples.ts";
import { leastMemory } from "./split/working-memory.ts";
import { narrowed } from "./translate/flow.ts";
import { translate, type WholePlan } from "./translate/translator.ts";

const debug = debuglog("sluice");

/** A plan that needs more than these bytes, plus this many times its input's, is multiplying rows. Chunks can stream those. */
const RUNAWAY = { bytes: 2 ** 30, factor: 6 };
/** After this many failures in a row, the remaining slices are not tried in the same way. */
const MOST_FAILURES = 2;
/** A plan that has run out of memory proves the sample wrong. This share of a grouping's rows is then taken to have a new key. */
const MANY_GROUPS = 0.8;
const ENCODED_AT_ONCE = 6;

/** What the parts of one query share. */
export interface PartRuntime {
  readonly process: PlanProcess;
  readonly reader: ParquetInputs;
  readonly inputs: ReadonlyMap<Scan, ParquetInput>;
  readonly memory: Memory;
  readonly tuning: Tuning;
  readonly estimates: Estimates;
  partsOf(root: Plan, kind: Part["kind"], estimates: Estimates): PlannedQuery["parts"];
}

/**
 * Runs a part. A whole plan is an attempt: if it runs out of memory, it is split. If it fails for another reason, such as an
 * unusual value or a damaged file, or fails again, the chunk pipeline does the same work, and gives either the rows or an error that
 * says what is wrong.
 */
export async function* partFrames(top: Plan, part: Part, runtime: PartRuntime, context: PartContext): Frames {
  const inputs = operatorsOf(top).flatMap((plan) => (plan.kind === "scan" && runtime.inputs.get(plan)) || []);
  const verify = (): Promise<unknown> => Promise.all(inputs.map((input) => input.verify()));
  const names = context.slots.map(({ name }) => name);
  const ranges = inputs.flatMap((input) => input.ranges);
  const run = new PartRun(top, runtime, context);
  try {
    const frames = part.kind === "sliced" ? run.sliced(part.scan, ranges) : run.whole(part, ranges);
    for await (const frame of part.kind === "sliced" && !run.encoding ? evenChunks(frames) : frames) {
      yield frame instanceof EncodedFrame ? frame : frame.only(names);
    }
  } catch (error) {
    context.check();
    throw error;
  } finally {
    // This also runs when a LIMIT stops reading early, and after an error, since a replaced file may look damaged.
    await verify();
  }
  await runtime.process.rest();
  run.reportSteps();
}

class PartRun {
  readonly encoding: Encoding | undefined;
  private readonly top: Plan;
  private readonly runtime: PartRuntime;
  private readonly context: PartContext;
  private readonly steps = new Map<number, StepStatistics>();
  /** How often in a row each plan has failed. */
  private readonly failures = new Map<Plan, number>();

  constructor(top: Plan, runtime: PartRuntime, context: PartContext) {
    this.top = top;
    this.runtime = runtime;
    this.context = context;
    this.encoding = context.encodes && encodingOf(context.slots, context.encodes, runtime.tuning.leastEncodedBytes);
  }

  async *whole(part: Exclude<Part, { kind: "sliced" }>, ranges: readonly FileRange[]): Frames {
    const { top, context, runtime } = this;
    const { kind } = part;
    const fits = (guesses: Estimates): boolean =>
      leastMemory(top, guesses) < (runtime.tuning.wholeBytes ?? runtime.memory.spare);
    // Running out of memory takes seconds, so a plan that might is first judged by a sample of its groups' keys.
    const isSafe = kind === "split" || fits(runtime.estimates.assuming(() => 1));
    const estimates = isSafe ? runtime.estimates : await this.sampledEstimates();
    const instead = (next: Part["kind"], guesses = runtime.estimates.assuming(() => MANY_GROUPS)): Frames =>
      context.inChunks({ plan: top, parts: runtime.partsOf(top, next, guesses), encodes: context.encodes });
    if (!isSafe && !fits(estimates)) return yield* instead("split", estimates);
    const samples = joinSamples(top, context.step, runtime.inputs);
    const probes = samples.map(({ probe }) => probe);
    let result: PlanResult | PlanFailure = { failure: "there is no plan", wasKilled: true };
    for (const plan of part.kind === "whole" ? [part.plan] : part.plans) {
      if ("failure" in result && result.wasKilled)
        result = await this.attempt(top, plan, ranges, context.slots, probes);
    }
    if ("failure" in result) return yield* instead(kind === "whole" && result.wasKilled ? "split" : "sliced");
    try {
      this.reportSteps();
      for (const [at, { join, step }] of samples.entries()) {
        const factor = notable(itemAt(result.probes, at).value);
        if (factor !== undefined) await context.repeatedMatches(join, step, factor);
      }
      yield* result.frames();
    } finally {
      result.release();
    }
  }

  async *sliced(scan: Scan, ranges: readonly FileRange[]): Frames {
    const { top, context, runtime } = this;
    const slices = slicesOf(ranges, Math.min(runtime.tuning.sliceBytes, runtime.memory.limit / 40), true);
    // Polars works on the next slice while the rest of the query works on this one.
    for await (const { slice, frames } of readAhead(this.attempts([...slices]))) {
      if (frames) yield* frames;
      else if (top === scan) yield* runtime.reader.read(scan, slice);
      else {
        const parts = new Map([[scan, { frames: () => this.scanned(scan, slice) }]]);
        yield* context.inChunks({ plan: top, parts }, (id, statistics) => this.count(id, statistics));
      }
    }
  }

  /** Gives the totals of the steps that have been counted so far. */
  reportSteps(): void {
    for (const [id, statistics] of this.steps) this.context.stepDone(id, statistics);
    this.steps.clear();
  }

  private async sampledEstimates(): Promise<Estimates> {
    const { process, inputs, estimates } = this.runtime;
    const samples = keySamples(this.top, inputs);
    const check = (): void => this.context.check();
    const result = await process.run({
      plan: { portions: [] },
      probes: [...samples.values()],
      slots: [],
      mostBytes: RUNAWAY.bytes,
      check,
    });
    if ("failure" in result) return estimates;
    result.release();
    const shares = new Map([...samples.keys()].map((plan, at) => [plan, itemAt(result.probes, at).value]));
    return estimates.assuming((plan) => shares.get(plan));
  }

  /** One thread encodes a slice, so several are asked for at once, and the other threads work on the next meanwhile. */
  private async *attempts(
    slices: readonly FileRange[][],
  ): AsyncGenerator<{ slice: FileRange[]; frames: Frame[] | undefined }> {
    const { top, context, runtime } = this;
    let together = this.encoding && !runtime.memory.isTight ? ENCODED_AT_ONCE : 1;
    for (let at = 0; at < slices.length; ) {
      const some = slices.slice(at, at + together);
      const frames = await this.attemptSlices(top, some, context.slots);
      if (frames === undefined && some.length > 1) together = 1;
      else {
        at += some.length;
        yield { slice: some.flat(), frames };
      }
    }
  }

  /** A slice of the scan alone, which Polars can still read if it was only an expression that failed. */
  private async *scanned(scan: Scan, slice: readonly FileRange[]): Frames {
    yield* (await this.attemptSlices(scan, [slice], scan.output.map(slotOf))) ?? this.runtime.reader.read(scan, slice);
  }

  private async attemptSlices(
    top: Plan,
    slices: readonly (readonly FileRange[])[],
    slots: readonly Slot[],
  ): Promise<Frame[] | undefined> {
    if ((this.failures.get(top) ?? 0) >= MOST_FAILURES) return undefined;
    const plans = slices.flatMap((slice) => translate(top, { rangesOf: () => slice, isSlice: true }) ?? []);
    if (plans.length < slices.length) return undefined;
    const all = { plan: { portions: plans.map(({ plan }) => plan) }, steps: plans.flatMap(({ steps }) => steps) };
    const result = await this.attempt(top, plans.length === 1 ? itemAt(plans, 0) : all, slices.flat(), slots);
    if ("failure" in result) return undefined;
    try {
      const frames: Frame[] = [];
      for await (const frame of result.frames()) frames.push(frame);
      return frames;
    } finally {
      result.release();
    }
  }

  /** The result's first probes are those of `samples`. */
  private async attempt(
    top: Plan,
    { plan, steps }: WholePlan<LazyPlan | Portioned>,
    ranges: readonly FileRange[],
    slots: readonly Slot[],
    samples: readonly LazyPlan[] = [],
  ): Promise<PlanResult | PlanFailure> {
    const probes = [...samples, ...steps.flatMap(({ rows }) => (typeof rows === "number" ? [] : rows))];
    const wanted = (rows: LazyPlan): LazyPlan =>
      narrowed(
        rows,
        slots.map(({ name }) => name),
      );
    const result = await this.runtime.process.run({
      plan: "kind" in plan ? wanted(plan) : { portions: plan.portions.map(wanted) },
      probes,
      slots,
      encoding: slots === this.context.slots ? this.encoding : undefined,
      mostBytes: RUNAWAY.bytes + RUNAWAY.factor * ranges.reduce((sum, { bytes }) => sum + bytes, 0),
      check: () => this.context.check(),
    });
    const failure = "failure" in result ? result.failure : undefined;
    this.runtime.tuning.onWholePlan?.(failure, "portions" in plan ? plan.portions.length : undefined);
    this.failures.set(top, failure === undefined ? 0 : (this.failures.get(top) ?? 0) + 1);
    if ("failure" in result) {
      debug(
        "a %s plan failed, and its work is done in another way: %s",
        "portions" in plan ? "split" : "whole",
        failure,
      );
      return result;
    }
    for (const { id, step, rows } of steps) {
      const { value, milliseconds } =
        typeof rows === "number" ? { value: rows, milliseconds: 0 } : itemAt(result.probes, probes.indexOf(rows));
      this.count(id, { step, rows: value, milliseconds });
    }
    return result;
  }

  private count(id: number, { step, rows, milliseconds }: StepStatistics): void {
    const before = this.steps.get(id) ?? { rows: 0, milliseconds: 0 };
    this.steps.set(id, { step, rows: before.rows + rows, milliseconds: before.milliseconds + milliseconds });
  }
}
