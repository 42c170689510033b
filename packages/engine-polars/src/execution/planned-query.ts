import type { ParquetOffer, StepStatistics } from "@sluice/core";
import type { Join, Plan } from "@sluice/sql";
import type { Frames } from "../operators/operator.ts";
import type { Slot } from "../polars/storage-type.ts";

/** An optimized plan, and the parts of it that do not run in the chunk pipeline, by their topmost operators. */
export interface PlannedQuery {
  readonly plan: Plan;
  readonly parts: ReadonlyMap<Plan, PolarsPart>;
  /** Present if the query's rows may be `EncodedFrame`s in this compression. */
  readonly encodes?: ParquetOffer["compression"] | undefined;
}

export interface PolarsPart {
  frames(context: PartContext): Frames;
}

/** What a part needs from the query that it belongs to. */
export interface PartContext {
  /** The part's columns that the rest of the query reads. */
  readonly slots: readonly Slot[];
  /** The query's `encodes`, if the part gives the query's own rows. */
  readonly encodes: PlannedQuery["encodes"];
  /** The step that the part's topmost operator belongs to. */
  readonly step: string | undefined;
  /** Throws if the query was abandoned. */
  check(): void;
  stepDone(id: number, statistics: StepStatistics): void;
  repeatedMatches(join: Join, step: string | undefined, factor: number): Promise<void>;
  /** Runs a query in the chunk pipeline, in place of the part. */
  inChunks(query: PlannedQuery, stepDone?: PartContext["stepDone"]): Frames;
}
