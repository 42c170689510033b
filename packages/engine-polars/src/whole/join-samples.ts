import type { Join, Plan, Scan } from "@sluice/sql";
import { below, operatorsOf } from "../execution/traverse.ts";
import { slotOf } from "../lower/columns.ts";
import { hashOfColumns } from "../lower/keys.ts";
import * as pl from "../polars/dsl.ts";
import { type LazyPlan, lazy } from "../polars/lazy-plan.ts";
import type { ParquetInput } from "./parquet-input.ts";
import { sampleOf } from "./slices.ts";
import { translate } from "./translate/translator.ts";

/** `probe` computes by what factor identical rows multiply the start of the join's right side. */
export interface JoinSample {
  readonly join: Join;
  readonly step: string | undefined;
  readonly probe: LazyPlan;
}

/** A whole plan does not show its joins' matches, so the warning about identical right rows goes by these samples. */
export function joinSamples(
  top: Plan,
  step: string | undefined,
  inputs: ReadonlyMap<Scan, ParquetInput>,
): JoinSample[] {
  const steps = new Map([[top, step]]);
  for (const [plan, outer] of steps) {
    const own = plan.kind === "view" ? (plan.definition.step ?? plan.definition.partOf ?? outer) : outer;
    for (const input of below(plan)) steps.set(input, own);
  }
  return [...steps].flatMap(([join, own]) => {
    if (join.kind !== "join" || join.type === "semi" || join.type === "anti" || join.keys.length === 0) return [];
    // Groups are never identical.
    if (operatorsOf(join.right).some(({ kind }) => kind === "aggregate")) return [];
    const sample = translate(join.right, { rangesOf: (scan) => sampleOf(inputs.get(scan)?.ranges ?? []) });
    if (sample === undefined) return [];
    const row = hashOfColumns(join.right.output.map(slotOf));
    const factor = pl.divide(pl.cast(pl.rowCount, "Float64"), pl.cast(pl.agg.distinct(row), "Float64"));
    return [{ join, step: own, probe: lazy.select(sample.plan, [factor]) }];
  });
}
