import type { Aggregate, Plan, Scan } from "@sluice/sql";
import { operatorsOf } from "../../execution/traverse.ts";
import { comparable } from "../../lower/keys.ts";
import * as pl from "../../polars/dsl.ts";
import { type LazyPlan, lazy } from "../../polars/lazy-plan.ts";
import type { ParquetInput } from "../parquet-input.ts";
import { sampleOf } from "../slices.ts";
import { computed, freshName } from "../translate/flow.ts";
import { translate } from "../translate/translator.ts";

/** For each grouping in a whole plan, a probe that computes how many distinct keys the start of its input has for each row. */
export function keySamples(top: Plan, inputs: ReadonlyMap<Scan, ParquetInput>): Map<Aggregate, LazyPlan> {
  const probes = new Map<Aggregate, LazyPlan>();
  for (const plan of operatorsOf(top)) {
    if (plan.kind !== "aggregate" || plan.groups.length === 0) continue;
    const sample = translate(plan.input, { rangesOf: (scan) => sampleOf(inputs.get(scan)?.ranges ?? []) });
    if (sample === undefined) continue;
    const keys = plan.groups.map((key) => [freshName(), key] as const);
    const hash = pl.hashOfAll(keys.map(([name, { type }]) => comparable(pl.col(name), type)));
    // A few rows say nothing about the rest, so they count as if many more had no new key.
    const rows = pl.plus(pl.cast(pl.rowCount, "Float64"), pl.float(100, "Float64"));
    probes.set(
      plan,
      lazy.select(computed(sample.plan, keys), [pl.divide(pl.cast(pl.agg.distinct(hash), "Float64"), rows)]),
    );
  }
  return probes;
}
