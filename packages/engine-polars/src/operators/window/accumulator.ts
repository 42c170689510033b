import type { Value } from "@sluice/core";
import type { AggregateCall } from "@sluice/sql";

/** The values of each of an aggregate's arguments, in some rows. */
export type Arguments = readonly (readonly Value[])[];

/** Takes the next rows of a growing frame, which may be none, and gives what `reduce` gives for all the rows so far. */
export type Accumulator = (added: Arguments) => Value;

/** Starts an accumulator with no rows. */
export type Accumulate = (reduce: (columns: Arguments, rows: number) => Value, call: AggregateCall) => Accumulator;
