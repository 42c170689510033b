import { setImmediate } from "node:timers/promises";
import type { StepStatistics } from "@sluice/core";
import type { Join, Plan, View, ViewDefinition } from "@sluice/sql";
import { nameOf, slotOf } from "../lower/columns.ts";
import { aggregate } from "../operators/aggregate/aggregate.ts";
import { generate } from "../operators/generate.ts";
import { join } from "../operators/join/join.ts";
import type { Frames, Scope } from "../operators/operator.ts";
import { filter, limit, project, renamed, union, values } from "../operators/row-wise.ts";
import { columnsOf, evenChunks, scan, toFrame, widest } from "../operators/scan.ts";
import { sort } from "../operators/sort.ts";
import { window } from "../operators/window/window.ts";
import type { Frame } from "../polars/frame.ts";
import type { Slot } from "../polars/storage-type.ts";
import { FrameStore, type StoredFrame } from "./frame-store.ts";
import type { Memory } from "./memory.ts";
import type { PartContext, PlannedQuery } from "./planned-query.ts";
import { readAhead } from "./read-ahead.ts";
import { StepClock } from "./step-clock.ts";
import { type Survey, survey } from "./survey.ts";
import { Tee } from "./tee.ts";

/** How long the engine may work without letting signals and timers through. */
const TURN_MILLISECONDS = 20;

/** What the queries of a session have in common. */
export interface Surroundings {
  /** Throws if the work was abandoned, or the session closed. */
  checkSignal(): void;
  /** Whether this query's reader has left. */
  isAbandoned(): boolean;
  readonly memory: Memory;
  /** The `keep` views that have been computed, or are being, by their ids. Their columns are named by position. */
  readonly kept: Map<number, Promise<readonly StoredFrame[]>>;
  readonly keptStore: FrameStore;
  stepDone(id: number, statistics: StepStatistics): void;
  repeatedMatches(join: Join, step: string | undefined, factor: number): Promise<void>;
}

/** One run of an optimized plan. Operators pull chunks from their inputs, one at a time. */
export class Execution {
  private readonly query: PlannedQuery;
  private readonly surroundings: Surroundings;
  private readonly survey: Survey;
  private readonly store: FrameStore;
  private readonly clock = new StepClock();
  /** For scans and views that share a pass: a reader for each time that the node occurs. */
  private readonly readers = new Map<Plan, Frames[]>();
  private readonly tees: { close(): Promise<void> }[] = [];
  private keeping = 0;
  private turnStarted = performance.now();

  constructor(query: PlannedQuery, surroundings: Surroundings) {
    this.query = query;
    this.surroundings = surroundings;
    this.survey = survey(query, ({ id }) => surroundings.kept.has(id));
    this.store = new FrameStore(surroundings.memory.waitingBudget, "a view that the query reads twice");
  }

  /** `step` is the step that the plan's top belongs to. */
  async *frames(step?: string): Frames {
    try {
      this.share();
      yield* this.scope(step).frames(this.query.plan);
    } finally {
      for (const tee of this.tees) await tee.close();
      await this.store.close();
    }
  }

  private share(): void {
    const add = (plan: Plan, reader: Frames): unknown =>
      this.readers.set(plan, [...(this.readers.get(plan) ?? []), reader]);
    for (const [definition, uses] of this.survey.views) {
      if (uses.length === 1 || definition.keep) continue;
      const tee = new Tee(() => this.computed(definition, undefined), this.store);
      this.tees.push(tee);
      for (const use of uses)
        add(
          use,
          tee.reader((frame) => this.asUsed(frame, definition.plan.output.map(nameOf), use)),
        );
    }
    for (const [relation, scans] of this.survey.scans) {
      if (scans.length === 1) continue;
      const columns = widest(relation.schema, scans.map(columnsOf));
      const operands = scans.flatMap((each) => each.filter ?? []);
      const filter = operands.length === scans.length ? ({ kind: "or", operands } as const) : undefined;
      const tee = new Tee(() => readAhead(relation.scan({ columns, filter })), this.store);
      this.tees.push(tee);
      for (const each of scans)
        add(
          each,
          tee.reader((batch) => toFrame(each, batch, columns)),
        );
    }
  }

  private scope(step: string | undefined): Scope {
    const scope: Scope = {
      frames: (plan) => this.checked(this.operator(plan, scope, step), step),
      slots: (plan) => plan.output.map(slotOf).filter(({ name }) => this.survey.read.has(name)),
      describe: (work) => (step === undefined ? work : `${work} in step "${step}"`),
      checkpoint: (work, bytes) => this.checkpoint(scope.describe(work), bytes),
      budget: this.surroundings.memory.operatorBudget,
      isShortOfMemory: (bytes) => this.surroundings.memory.isShortOf(bytes),
      repeatedMatches: (plan, factor) => this.surroundings.repeatedMatches(plan, step, factor),
    };
    return scope;
  }

  private operator(plan: Plan, scope: Scope, step: string | undefined): Frames {
    const part = this.query.parts.get(plan);
    if (part) return part.frames(this.partContext(plan, scope.slots(plan), step));
    switch (plan.kind) {
      case "scan":
        return evenChunks(this.readers.get(plan)?.shift() ?? scan(plan));
      case "view":
        return this.readers.get(plan)?.shift() ?? this.view(plan, step);
      case "values":
        return values(plan);
      case "project":
        return project(plan, scope);
      case "filter":
        return filter(plan, scope);
      case "generate":
        return generate(plan, scope);
      case "aggregate":
        return aggregate(plan, scope);
      case "window":
        return window(plan, scope);
      case "join":
        return join(plan, scope);
      case "union":
        return union(plan, scope);
      case "sort":
        return sort(plan, scope);
      case "limit":
        return limit(plan, scope);
    }
  }

  private partContext(top: Plan, slots: readonly Slot[], step: string | undefined): PartContext {
    const stepDone = (id: number, statistics: StepStatistics): void => {
      this.clock.deduct(statistics.milliseconds);
      this.surroundings.stepDone(id, statistics);
    };
    return {
      slots,
      encodes: top === this.query.plan ? this.query.encodes : undefined,
      step,
      check: () => this.checkStopped(),
      stepDone,
      repeatedMatches: this.surroundings.repeatedMatches,
      inChunks: (query, done = stepDone) =>
        new Execution(query, { ...this.surroundings, isAbandoned: () => this.isAbandoned, stepDone: done }).frames(
          step,
        ),
    };
  }

  /** Another query may be waiting for a kept view, so one that has been begun is finished. */
  private get isAbandoned(): boolean {
    return this.keeping === 0 && this.surroundings.isAbandoned();
  }

  private checkStopped(): void {
    this.surroundings.checkSignal();
    if (this.isAbandoned) throw new Error("the query's reader has left");
  }

  private async *checked(frames: Frames, step: string | undefined): Frames {
    for await (const frame of frames) {
      await this.checkpoint(step === undefined ? "the query" : `step "${step}"`);
      if (frame.rows > 0) yield frame;
    }
  }

  private async checkpoint(work: string, bytes?: number): Promise<void> {
    if (performance.now() - this.turnStarted > TURN_MILLISECONDS) {
      await setImmediate();
      this.turnStarted = performance.now();
    }
    this.checkStopped();
    await this.surroundings.memory.check(work, bytes);
  }

  private async *view(use: View, step: string | undefined): Frames {
    const { definition } = use;
    if (!definition.keep) {
      const names = definition.plan.output.map(nameOf);
      for await (const frame of this.computed(definition, step)) yield this.asUsed(frame, names, use);
      return;
    }
    const { kept } = this.surroundings;
    const stored = kept.get(definition.id) ?? this.keep(definition);
    kept.set(definition.id, stored);
    for (const each of await stored) {
      for await (const frame of each.read()) yield this.asUsed(frame, positions(use), use);
    }
  }

  private async keep(definition: ViewDefinition): Promise<StoredFrame[]> {
    const { kept, keptStore } = this.surroundings;
    const [names, stored]: [string[], StoredFrame[]] = [definition.plan.output.map(nameOf), []];
    this.keeping++;
    try {
      for await (const frame of this.computed(definition, undefined)) {
        stored.push(await keptStore.put(renamed(frame, names, positions(definition.plan))));
      }
      return stored;
    } catch (error) {
      kept.delete(definition.id);
      for (const each of stored) each.release();
      throw error;
    } finally {
      this.keeping--;
    }
  }

  private computed({ id, plan, step, partOf }: ViewDefinition, within: string | undefined): Frames {
    const frames = this.scope(step ?? partOf ?? within).frames(plan);
    if (step === undefined) return frames;
    return this.clock.measure(step, frames, (statistics) => this.surroundings.stepDone(id, statistics));
  }

  private asUsed(frame: Frame, names: readonly string[], use: View): Frame {
    const wanted = use.output.map(nameOf).map((name) => (this.survey.read.has(name) ? name : undefined));
    return renamed(frame, names, wanted);
  }
}

function positions({ output }: Plan): string[] {
  return output.map((_, at) => `p${at}`);
}
