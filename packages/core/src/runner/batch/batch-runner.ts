import { collectRows } from "../../columns/relations.ts";
import type { Context } from "../../contracts/context.ts";
import type { ParquetOffer, Rows, Session } from "../../contracts/engine.ts";
import type { Progress, StagedWrite, Write } from "../../contracts/sink.ts";
import { inContext, messageOf, SluiceError, toSluiceError } from "../../errors/sluice-error.ts";
import type { Pipeline } from "../../model/pipeline.ts";
import type { OutputResult, PipelineEvent, RunResult, StepResult } from "../../model/run-result.ts";
import { registerTable } from "../../project/register-table.ts";
import { Types } from "../../types/data-type.ts";
import { type Sql, sql } from "../../types/sql.ts";
import { valueJson } from "../../types/value-text.ts";
import { about, type ConnectedOutput, commitRank, holdsData } from "../connections.ts";
import { isHelper } from "../helpers.ts";
import { refuseDeletingLookups, refuseRefreshFromItself } from "../overlaps.ts";
import { FULL_REFRESH } from "../resuming/full-refresh.ts";
import type { Sessions } from "../sessions.ts";
import type { Build } from "../steps/build.ts";
import { RepeatableViews } from "../steps/repeatable-views.ts";
import type { CheckedStep } from "../steps/rule-evaluator.ts";
import type { BatchHistory } from "../steps/rule-history.ts";
import type { StepDefiner } from "../steps/step-definer.ts";
import type { Views } from "../steps/views.ts";
import type { TypeGuesses } from "../type-guesses.ts";
import { attachInputs, type BatchInputs } from "./batch-inputs.ts";
import { DeadLetters } from "./dead-letters.ts";
import { explainOutput, outputQuery } from "./output-query.ts";

export interface Batch extends BatchInputs {
  readonly outputs: readonly ConnectedOutput[];
  /** Present for a batch of several outputs, which a crash can leave in only some: its `first` try, or a `replay`. */
  readonly attempt?: "first" | "replay" | undefined;
  readonly history?: BatchHistory | undefined;
  /** Called when every output is staged, with their row counts: the progress to commit with each, by its name. */
  readonly progress?: ((rows: Readonly<Record<string, number>>) => ReadonlyMap<string, Progress>) | undefined;
  readonly sampleRows?: boolean | undefined;
  readonly guesses?: TypeGuesses | undefined;
  readonly onEvent: (event: PipelineEvent) => void;
}

interface Staged extends ConnectedOutput {
  readonly write: StagedWrite;
  readonly milliseconds: number;
}

/** Runs one batch: it judges the rules, stages every output, and only then commits. */
export class BatchRunner {
  readonly #sessions: Sessions;
  readonly #steps: StepDefiner;
  readonly #context: Context;

  constructor(sessions: Sessions, steps: StepDefiner, context: Context) {
    this.#sessions = sessions;
    this.#steps = steps;
    this.#context = context;
  }

  async run(batch: Batch): Promise<RunResult> {
    const hazards: string[] = [];
    try {
      return await this.#run(batch, hazards);
    } catch (error) {
      if (hazards.length === 0) throw error;
      const { kind, message, details } = toSluiceError(error);
      throw new SluiceError(kind, message, { ...details, unrepeatable: hazards[0] });
    }
  }

  /** It adds to `hazards` each reason, as it arises, why the batch could no longer be run again from its start. */
  #run(batch: Batch, hazards: string[]): Promise<RunResult> {
    const { pipeline, memory, history } = batch;
    const context = this.#context;
    const began = performance.now();
    return this.#sessions.with({ now: memory.run.time, sparkConf: pipeline.sparkConf }, async (session) => {
      const views = new RepeatableViews(session, this.#sessions.dialect, pipeline, batch.attempt && memory.run);
      const deadLetters = new DeadLetters();
      await attachInputs(batch, views, deadLetters, context.log);
      // Rules on the schema that were judged while planning did not know the batch's own columns.
      if (views.lineage.anyDiffers && batch.attempt !== "replay") memory.rules.clear();
      const build: Build = { pipeline, views, memory, history, mode: "run", sampleRows: batch.sampleRows };
      batch.onEvent({
        kind: "progress",
        activity: pipeline.steps.some((step) => step.checks) ? "checking rules" : "planning",
      });
      const defined = await this.#steps.define(build);
      const checked = history?.isIdle ? defined.map(onlyFreshness) : defined;
      const checks = checked.flatMap((step) => step.results);
      const stopped = checked.some((step) => step.stops);
      if (!stopped) await requireSameRandomRows(views, batch);
      const rules = [...memory.rules.values()].flat();
      await refuseDeletingLookups(rules, batch.outputs, views, context);
      if (memory.values.has(FULL_REFRESH) && batch.attempt !== "replay")
        await refuseRefreshFromItself(batch, rules, views, context);
      if (memory.number === 0) await this.#showRows(build);

      const outputs = await this.#writeOutputs(batch, build, checked, deadLetters, stopped, hazards);
      const steps = stepResults(pipeline, session, checked);
      for (const action of pipeline.actions ?? []) {
        if (action.when !== "always" && (action.when === "stopped") !== stopped) continue;
        batch.onEvent({ kind: "progress", activity: action.label });
        await action.run({ session, checks }, context).catch((error: unknown) => {
          throw inContext(error, action.label, action.place);
        });
      }
      const milliseconds = Math.round(performance.now() - began);
      return {
        name: pipeline.name,
        status: stopped ? "stopped" : "done",
        runId: memory.run.id,
        milliseconds,
        batches: 1,
        steps,
        outputs,
        checks,
      };
    });
  }

  async #writeOutputs(
    batch: Batch,
    build: Build,
    checked: readonly CheckedStep[],
    deadLetters: DeadLetters,
    stopped: boolean,
    hazards: string[],
  ): Promise<OutputResult[]> {
    const { views } = build;
    const context = this.#context;
    const targets = batch.outputs
      .filter(({ output }) => !stopped || !holdsData(output))
      .sort((a, b) => commitRank(a.output) - commitRank(b.output));
    await keepSharedViews(targets, views);
    const pending: Staged[] = [];
    try {
      for (const target of targets) {
        const began = performance.now();
        const write = await about(target, async () => {
          const query = await outputQuery(target.output, build, checked, deadLetters);
          return query && this.#stage(target, query, batch, build);
        });
        if (write) pending.push({ ...target, write, milliseconds: performance.now() - began });
      }
      if (batch.guesses && !(await batch.guesses.allHold()))
        throw new SluiceError("internal", "an input's types were guessed wrong");
      context.signal.throwIfAborted();
      const progress = stopped
        ? undefined
        : batch.progress?.(Object.fromEntries(pending.map((each) => [each.output.name, each.write.rows])));
      const remembered = await batch.history?.progress(checked.flatMap((step) => step.results));
      const lineage = { "sluice.pipeline": batch.pipeline.name, "sluice.run-id": batch.memory.run.id };
      const results: OutputResult[] = [];
      for (const staged of [...pending]) {
        const { output, dataset, write } = staged;
        const began = performance.now();
        await about(staged, () => registerTable(output.dataset, dataset, context));
        pending.shift();
        const stored = output.rows.kind === "results" ? remembered : progress?.get(output.name);
        // A commit that fails may still have landed, so the hazard begins with the attempt.
        if (stored === undefined && write.rows > 0 && holdsData(output) && addsEachTime(output.write)) {
          hazards.push(
            `output "${output.name}" stores no position and may already have its rows, which would be doubled`,
          );
        }
        await about(staged, () => write.commit({ lineage, progress: stored }));
        const milliseconds = Math.round(staged.milliseconds + performance.now() - began);
        results.push({ name: output.name, dataset: dataset.label, rows: write.rows, milliseconds });
        if (output.rows.kind === "dead-letter" && write.rows > 0) {
          context.log.warn(
            `${write.rows} malformed ${write.rows === 1 ? "record" : "records"} went to ${dataset.label}`,
          );
        }
      }
      return results;
    } finally {
      for (const { write, dataset } of pending) {
        await write
          .abort()
          .catch((error: unknown) => context.log.warn(`could not clean up ${dataset.label}: ${messageOf(error)}`));
      }
    }
  }

  async #stage({ output, writer }: ConnectedOutput, query: Sql, batch: Batch, { views }: Build): Promise<StagedWrite> {
    const { session } = views;
    const context = this.#context;
    const activity = `writing ${output.name}`;
    const rows: Rows = await session.query(query);
    if (batch.pipeline.show?.plans && batch.memory.number === 0 && output.rows.kind === "view") {
      context.log.info(
        `Plan of "${output.name}":\n${await explainOutput(output.name, writer, query, rows.schema, session)}`,
      );
    }
    batch.onEvent({ kind: "progress", activity });
    async function* reported<T>(
      read: (offer?: ParquetOffer) => AsyncIterable<T>,
      offer: ParquetOffer | undefined,
      rowsIn: (each: T) => number,
    ): AsyncGenerator<T> {
      let count = 0;
      const report = (added: number): void => {
        context.signal.throwIfAborted();
        count += added;
        batch.onEvent({ kind: "progress", activity, rows: count });
      };
      const take = async (file: Buffer, added: number): Promise<void> => {
        report(added);
        await offer?.take(file, added);
      };
      for await (const each of read(offer && { ...offer, take })) {
        report(rowsIn(each));
        yield each;
      }
    }
    const { indexedBatches } = rows;
    return writer.stage({
      schema: rows.schema,
      query,
      session,
      batches: (offer) =>
        reported(
          (own) => rows.batches(own),
          offer,
          (each) => each.numRows,
        ),
      indexedBatches: indexedBatches && ((offer) => reported(indexedBatches, offer, (each) => each.length)),
    });
  }

  async #showRows({ pipeline, views }: Build): Promise<void> {
    const limit = pipeline.show?.rows;
    for (const { name } of limit ? pipeline.steps : []) {
      const rows = await views.session.query(sql`SELECT * FROM ${sql.id(name)} LIMIT ${sql.value(limit ?? 0)}`);
      const lines = (await collectRows(rows)).map((row) => valueJson(row, Types.struct(rows.schema)));
      this.#context.log.info([`First rows of "${name}":`, ...lines].join("\n  "));
    }
  }
}

/** Whether writing the same rows again can add to what the first write left. The clauses of a MERGE may do anything. */
function addsEachTime({ mode, merge }: Write): boolean {
  return mode === "append" || (mode === "merge" && merge?.kind !== "upsert");
}

/** A stream that is merely quiet must not break its other rules, such as one on the size of a batch. */
function onlyFreshness(step: CheckedStep): CheckedStep {
  const results = step.results.filter(({ rule }) => rule.remembers?.kind === "freshness");
  return { ...step, results, stops: results.some(({ status }) => status === "fail") };
}

/** The first try records what its random steps gave, and a replay must give the same. */
async function requireSameRandomRows(views: RepeatableViews, { memory }: Batch): Promise<void> {
  const digest = await views.digest();
  if (digest === undefined || (await memory.once("sluice.random-rows", async () => digest)) === digest) return;
  throw new SluiceError("data", "an interrupted batch now gives its random values to other rows than before", {
    remedy:
      "If a step or a lookup changed since, put it back for one run. Otherwise roll the outputs that have the batch back one version, or run with --full-refresh.",
  });
}

/** Outputs of the same view get the same rows, computed once. */
async function keepSharedViews(targets: readonly ConnectedOutput[], views: Views): Promise<void> {
  const written = targets.flatMap(({ output: { rows } }) => (rows.kind === "view" ? [rows.view.toLowerCase()] : []));
  for (const view of views.names) {
    if (written.filter((each) => each === view.toLowerCase()).length < 2) continue;
    await views.define(view, sql`SELECT * FROM ${sql.id(view)}`, { keep: true });
  }
}

function stepResults({ steps }: Pipeline, session: Session, checked: readonly CheckedStep[]): StepResult[] {
  const statistics = session.statistics();
  return [...new Set(steps.flatMap((step) => (isHelper(step) ? [] : step.name)))].map((name) => {
    const found = statistics.findLast(({ step }) => step === name);
    const milliseconds = found ? Math.round(found.milliseconds) : null;
    const tally = checked.findLast(({ step }) => step === name);
    if (tally === undefined) return { name, rows: found?.rows ?? null, milliseconds };
    const { rows, dropped, quarantined } = tally;
    return { name, rows: rows - dropped - quarantined, milliseconds, dropped, quarantined };
  });
}
