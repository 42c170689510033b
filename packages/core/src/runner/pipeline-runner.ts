import { setTimeout } from "node:timers/promises";
import type { Logger } from "../contracts/context.ts";
import type { RunOptions } from "../contracts/sluice.ts";
import { formatError } from "../errors/format-error.ts";
import { SluiceError, toSluiceError } from "../errors/sluice-error.ts";
import type { Pipeline } from "../model/pipeline.ts";
import type { PipelineEvent, RunResult } from "../model/run-result.ts";
import { emptyResult, mergeResults } from "./merge-results.ts";
import type { PipelineRun, PipelineRunRequest } from "./pipeline-run.ts";
import { TypeGuesses } from "./type-guesses.ts";

/** How long a stream with no interval waits when nothing has arrived. */
const IDLE_MILLISECONDS = 250;
const FIRST_RETRY_MILLISECONDS = 500;
const LONGEST_RETRY_MILLISECONDS = 10_000;
const RETRY_FOR_MILLISECONDS = 5 * 60_000;

/** Makes a run in a scope of its own, whose work is abandoned when `signal` aborts. */
export type NewPipelineRun = (request: PipelineRunRequest, signal: AbortSignal) => PipelineRun;

/** Runs one batch, or for a stream a loop of them, which outlasts passing faults once it has connected. */
export class PipelineRunner {
  readonly #newRun: NewPipelineRun;
  readonly #log: Logger;
  readonly #signal: AbortSignal;

  constructor(newRun: NewPipelineRun, log: Logger, signal: AbortSignal) {
    this.#newRun = newRun;
    this.#log = log;
    this.#signal = signal;
  }

  async run(pipeline: Pipeline, runId: string, options: RunOptions): Promise<RunResult> {
    const onEvent = (event: PipelineEvent): void => options.onEvent?.({ ...event, pipeline: pipeline.name, runId });
    onEvent({ kind: "started" });
    try {
      return await this.#runBatches(pipeline, runId, options, onEvent);
    } finally {
      onEvent({ kind: "ended" });
    }
  }

  async #runBatches(
    pipeline: Pipeline,
    runId: string,
    options: RunOptions,
    onEvent: (event: PipelineEvent) => void,
  ): Promise<RunResult> {
    const { sampleRows } = options;
    const halt = AbortSignal.any([this.#signal, ...(options.stop ? [options.stop] : [])]);
    // A stream finishes its batch when it is asked to stop. Any other run is abandoned.
    const signal = pipeline.stream ? this.#signal : halt;
    let total = emptyResult(pipeline.name, runId);
    let retry: { until: number; wait: number } | undefined;
    let connected = false;
    let guesses = TypeGuesses.allowedIn(pipeline);
    for (;;) {
      // A stream that is opened again after a fault must not replace what it has written since it began.
      const fullRefresh = options.fullRefresh && total.batches === 0;
      const run = this.#newRun({ pipeline, runId, sampleRows, fullRefresh, guesses, onEvent }, signal);
      try {
        await run.open();
        for await (const result of batchesOf(run, pipeline, options.once === true, halt, onEvent)) {
          connected = true;
          if (result === "connected") continue;
          retry = undefined;
          if (result === "idle") continue;
          onEvent({ kind: "batch", result });
          total = mergeResults(total, result, "replace");
          if (result.status === "stopped") break;
        }
        return total;
      } catch (caught) {
        if (signal.aborted) throw interrupted();
        // Any error may come of a wrong guess. If the guesses cannot even be checked, the error stands.
        if (guesses && !(await guesses.allHold().catch(() => true))) {
          this.#log.info(
            "the first rows of an input did not show how its later rows must be read, so the run starts again",
          );
          guesses = undefined;
          continue;
        }
        const error = toSluiceError(caught);
        retry ??= { until: Date.now() + RETRY_FOR_MILLISECONDS, wait: FIRST_RETRY_MILLISECONDS };
        if (!pipeline.stream || !connected || !error.details.transient || Date.now() > retry.until) throw error;
        // An endless stream that stores no position writes all its rows in every batch, by design.
        if (error.details.unrepeatable && (options.once || pipeline.stream.everyMilliseconds === undefined))
          throw error;
        this.#log.warn(`trying again in ${retry.wait / 1000} s after: ${formatError(error)}`);
        onEvent({ kind: "retrying", error });
      } finally {
        await run.close();
      }
      await pause(retry.wait, halt);
      retry.wait = Math.min(retry.wait * 2, LONGEST_RETRY_MILLISECONDS);
      if (halt.aborted) return total;
    }
  }
}

async function* batchesOf(
  run: PipelineRun,
  { stream }: Pipeline,
  once: boolean,
  halt: AbortSignal,
  onEvent: (event: PipelineEvent) => void,
): AsyncGenerator<RunResult | "connected" | "idle"> {
  const every = once ? undefined : stream?.everyMilliseconds;
  do {
    const began = performance.now();
    const arrived = await run.arrived();
    yield* run.catchUp(arrived);
    yield "connected";
    let result = await run.next(arrived);
    yield result ?? "idle";
    // A backlog is worked off without waiting for the interval: each batch is as large as memory should hold.
    while (stream && result && !halt.aborted && run.resumes) {
      result = await run.next(arrived);
      if (result) yield result;
    }
    if (every === undefined) return;
    const milliseconds = Math.max(0, (every || IDLE_MILLISECONDS) - (performance.now() - began));
    onEvent({ kind: "waiting", milliseconds });
    await pause(milliseconds, halt);
  } while (!halt.aborted);
}

/** Ends early, and without an error, when the signal aborts. */
export async function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  await setTimeout(Math.max(0, milliseconds), undefined, { signal }).catch(() => {});
}

function interrupted(): SluiceError {
  return new SluiceError("external", "the run was interrupted", { remedy: "What was not committed has been removed." });
}
