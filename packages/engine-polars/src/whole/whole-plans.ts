import { column, countUses, optimize, type Plan, type Scan, type ViewDefinition } from "@sluice/sql";
import type { Memory } from "../execution/memory.ts";
import type { PlannedQuery, PolarsPart } from "../execution/planned-query.ts";
import { operatorsOf } from "../execution/traverse.ts";
import type { Tuning } from "../tuning.ts";
import { Estimates } from "./estimates.ts";
import { type ParquetInput, ParquetInputs } from "./parquet-input.ts";
import { type PartRuntime, partFrames } from "./part-frames.ts";
import { findParts, type Part } from "./parts.ts";
import { hasNoKernel, splitFilters, withoutKeeping } from "./prepare.ts";
import { PlanProcess } from "./process/plan-process.ts";
import { slicedScan } from "./slices.ts";

/** Larger portions are slower, since their hash tables and sorts outgrow the processor's caches. */
const MOST_PORTION_BYTES = 256 * 2 ** 20;

/** Plans the queries of a session that read Parquet files, and owns what their whole plans share. */
export class WholePlans {
  readonly process: PlanProcess;
  private readonly inputs = new ParquetInputs();
  private readonly memory: Memory;
  private readonly tuning: Tuning;

  constructor(memory: Memory, tuning: Tuning) {
    this.memory = memory;
    this.tuning = tuning;
    this.process = new PlanProcess(memory);
  }

  /** `onLarge` is called as soon as it is known that the query reads enough rows for whole plans to pay. */
  async plan(
    written: Plan,
    isReady: (definition: ViewDefinition) => boolean,
    { onLarge, encodes }: { onLarge?(): void } & Pick<PlannedQuery, "encodes"> = {},
  ): Promise<PlannedQuery> {
    const optimized = optimize(await this.withoutNeedlessKeeps(written, isReady));
    const inputs = new Map<Scan, ParquetInput>();
    let isLarge = false;
    for (const scan of operatorsOf(optimized, (each) => each.kind === "view" && isReady(each.definition))) {
      const input = scan.kind === "scan" && scan.output.length > 0 ? await this.inputs.of(scan) : undefined;
      if (scan.kind !== "scan" || input === undefined) continue;
      inputs.set(scan, input);
      if (!isLarge && this.isLarge(input)) onLarge?.();
      isLarge ||= this.isLarge(input);
    }
    if (!isLarge) return { plan: optimized, parts: new Map() };
    // A view is never the top of a part, and only a part at the very top can encode its rows.
    const { output } = optimized;
    const plan = splitFilters(
      encodes && optimized.kind === "view"
        ? { kind: "project", input: optimized, expressions: output.map(column), output }
        : optimized,
    );
    const guesses = new Estimates(inputs);
    const partsOf = (root: Plan, kind: Part["kind"], estimates = guesses): Map<Plan, PolarsPart> => {
      const memory = {
        whole: this.tuning.wholeBytes ?? this.memory.spare,
        portion: Math.min(this.memory.operatorBudget, MOST_PORTION_BYTES),
      };
      const found = findParts(root, { inputs, estimates, memory, kind, isReady });
      return new Map(
        Array.from(found, ([top, part]) => [top, { frames: (context) => partFrames(top, part, runtime, context) }]),
      );
    };
    const runtime: PartRuntime = {
      process: this.process,
      reader: this.inputs,
      inputs,
      memory: this.memory,
      tuning: this.tuning,
      estimates: guesses,
      partsOf,
    };
    return { plan, parts: partsOf(plan, "whole"), encodes };
  }

  private isLarge({ ranges }: ParquetInput): boolean {
    return ranges.reduce((sum, { rows }) => sum + rows, 0) >= this.tuning.leastWholeRows;
  }

  /** Reading a large Parquet file again, and only the columns that a query needs, is faster than keeping all its rows. */
  private async withoutNeedlessKeeps(written: Plan, isReady: (definition: ViewDefinition) => boolean): Promise<Plan> {
    const needless = new Set<ViewDefinition>();
    for (const definition of countUses(written).keys()) {
      const scan = definition.keep && !isReady(definition) ? slicedScan(definition.plan) : undefined;
      const input = scan && (await this.inputs.of(scan));
      if (input && this.isLarge(input) && hasNoKernel(definition.plan)) needless.add(definition);
    }
    return needless.size === 0 ? written : withoutKeeping(written, needless);
  }
}
