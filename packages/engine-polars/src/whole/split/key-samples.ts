import type { Aggregate, Plan, Scan } from "@sluice/sql";
import { operatorsOf } from "../../execution/traverse.ts";
import { hashOfColumns } from "../../lower/keys.ts";
import * as pl from "../../polars/dsl.ts";
import { type LazyPlan, lazy } from "../../polars/lazy-plan.ts";
import type { ParquetInput } from "../parquet-input.ts";
import { sampleOf } from "../slices.ts";
import { computed, freshName } from "../translate/flow.ts";
import { translate } from "../translate/translator.ts";
import { withRewrites } from "./distinct-counts.ts";

/** For each grouping in a whole plan, a probe that computes which share of the second half of a sample has keys that are new. */
export function keySamples(top: Plan, inputs: ReadonlyMap<Scan, ParquetInput>): Map<Aggregate, LazyPlan> {
  const probes = new Map<Aggregate, LazyPlan>();
  for (const plan of new Set(withRewrites(top).flatMap((each) => operatorsOf(each)))) {
    if (plan.kind !== "aggregate" || plan.groups.length === 0) continue;
    const sample = translate(plan.input, { rangesOf: (scan) => sampleOf(inputs.get(scan)?.ranges ?? []) });
    if (sample === undefined) continue;
    const keys = plan.groups.map((key) => [freshName(), key] as const);
    const hash = hashOfColumns(keys.map(([name, { type }]) => ({ name, type })));
    const half = pl.floorDivide(pl.rowCount, pl.integer(2, "UInt32"));
    const [all, early] = [hash, pl.filter(hash, pl.lt(pl.rowIndex, half))];
    const added = pl.cast(pl.minus(pl.agg.distinct(all), pl.agg.distinct(early)), "Float64");
    // A few rows say nothing about the rest, so they count as if many more had no new key.
    const rows = pl.plus(pl.cast(half, "Float64"), pl.float(100, "Float64"));
    probes.set(plan, lazy.select(computed(sample.plan, keys), [pl.divide(added, rows)]));
  }
  return probes;
}
