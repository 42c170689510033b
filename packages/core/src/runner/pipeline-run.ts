import type { Clock, Logger } from "../contracts/context.ts";
import type { Progress } from "../contracts/sink.ts";
import type { Position } from "../contracts/source.ts";
import { formatError } from "../errors/format-error.ts";
import { messageOf, SluiceError, toSluiceError } from "../errors/sluice-error.ts";
import type { Pipeline } from "../model/pipeline.ts";
import type { PipelineEvent, RunResult } from "../model/run-result.ts";
import type { Schema } from "../types/data-type.ts";
import { BatchMemory } from "./batch/batch-memory.ts";
import type { BatchRunner } from "./batch/batch-runner.ts";
import { closeAll } from "./close-all.ts";
import {
  about,
  type ConnectedInput,
  type ConnectedOutput,
  type Connections,
  commitRank,
  eachInput,
  holdsData,
} from "./connections.ts";
import { standsInFor } from "./helpers.ts";
import type { Overlaps } from "./overlaps.ts";
import type { PlannedInput, Planner } from "./planner.ts";
import {
  backfillRanges,
  missedOnlyLatest,
  type Ranges,
  replayRanges,
  requireReadable,
  requireSameRows,
} from "./resuming/catch-up.ts";
import type { Checkpoint } from "./resuming/checkpoint.ts";
import { FULL_REFRESH, type FullRefresh } from "./resuming/full-refresh.ts";
import type { InterruptedRetries } from "./resuming/interrupted-retries.ts";
import type { Ledger, LedgerEntry } from "./resuming/ledger.ts";
import { type RunningTotals, warnOfPartialTotals, withRunningTotals } from "./resuming/running-totals.ts";
import type { Sessions } from "./sessions.ts";
import { driftOnly } from "./steps/drift-only.ts";
import { RuleHistory } from "./steps/rule-history.ts";
import type { TypeGuesses } from "./type-guesses.ts";

export interface PipelineRunRequest {
  readonly pipeline: Pipeline;
  readonly runId: string;
  readonly sampleRows?: boolean | undefined;
  readonly fullRefresh?: boolean | undefined;
  readonly guesses?: TypeGuesses | undefined;
  readonly onEvent: (event: PipelineEvent) => void;
}

/** A pipeline with its inputs and outputs open. After any error it must be closed, and opened anew to go on. */
export class PipelineRun {
  readonly #pipeline: Pipeline;
  readonly #totals: RunningTotals;
  readonly #request: PipelineRunRequest;
  readonly #connections: Connections;
  readonly #overlaps: Overlaps;
  readonly #sessions: Sessions;
  readonly #planner: Planner;
  readonly #batches: BatchRunner;
  readonly #ledger: Ledger;
  readonly #refresh: FullRefresh;
  readonly #retries: InterruptedRetries;
  readonly #clock: Clock;
  readonly #log: Logger;
  readonly #history: RuleHistory;
  readonly #inputs: ConnectedInput[] = [];
  readonly #outputs: ConnectedOutput[] = [];
  /** The rules as they were read while planning, which serve for the first batch. */
  #plannedRules: BatchMemory["rules"] | undefined;
  /** This run has judged the rules on the rows of an earlier batch, so it is not one that found nothing. */
  #hasCaughtUp = false;
  /** Why the pipeline cannot run, kept back until a `drift` rule has had the chance to name the cause. */
  #refusal: { readonly error: SluiceError; readonly drift: Pipeline } | undefined;
  /** The next batch is the first of a full refresh. */
  #startsOver: boolean;

  constructor(
    request: PipelineRunRequest,
    connections: Connections,
    overlaps: Overlaps,
    sessions: Sessions,
    planner: Planner,
    batches: BatchRunner,
    ledger: Ledger,
    refresh: FullRefresh,
    retries: InterruptedRetries,
    clock: Clock,
    log: Logger,
  ) {
    this.#totals = withRunningTotals(request.pipeline, sessions.dialect);
    this.#pipeline = this.#totals.pipeline;
    this.#request = request;
    this.#connections = connections;
    this.#overlaps = overlaps;
    this.#sessions = sessions;
    this.#planner = planner;
    this.#batches = batches;
    this.#ledger = ledger;
    this.#refresh = refresh;
    this.#retries = retries;
    this.#startsOver = request.fullRefresh ?? false;
    this.#clock = clock;
    this.#log = log;
    this.#history = new RuleHistory(this.#pipeline, this.#outputs);
  }

  get resumes(): boolean {
    return this.#inputs.some(({ resumes }) => resumes);
  }

  /** The names of the resuming inputs for which no position is stored. */
  get #unplaced(): string[] {
    const positions = this.#ledger.latest?.positions ?? {};
    return this.#inputs.flatMap(({ input, resumes }) =>
      resumes && !Object.hasOwn(positions, input.name) ? [input.name] : [],
    );
  }

  /** Connects, and refuses whatever can be refused before data is read. */
  async open(): Promise<void> {
    const pipeline = this.#pipeline;
    for (const output of pipeline.outputs) this.#outputs.push(await this.#connections.output(output, pipeline));
    const holders = this.#outputs.filter(({ output }) => holdsData(output));
    const canResume =
      pipeline.stream !== undefined || (holders.length > 0 && holders.every(({ writer }) => writer.progress));
    const destinations = this.#outputs.map(({ dataset }) => dataset);
    // A run that may resume compares its columns with those of earlier runs, and would warn of a guess as of a change.
    const mayResume = canResume && pipeline.inputs.some(({ resumes }) => resumes !== false);
    const guesses = mayResume ? undefined : this.#request.guesses;
    for (const input of pipeline.inputs)
      this.#inputs.push(await this.#connections.input(input, canResume, destinations, guesses));
    warnOfPartialTotals(this.#totals, this.#inputs, this.#log);
    if (pipeline.keepsState || this.resumes) {
      if (holders.length === 0) {
        throw new SluiceError("config", `pipeline "${pipeline.name}" has no output in which to store its position`, {
          place: pipeline.place,
          remedy: "Add an output, or read the input as a batch.",
        });
      }
      await this.#ledger.read(
        pipeline.name,
        holders.toSorted((a, b) => commitRank(a.output) - commitRank(b.output)),
        this.#startsOver,
      );
      this.#refuseRenamedInput();
    }
    if (!this.#startsOver) await this.#retries.warnOf(this.#outputs);
    const awaiting = this.#ledger.entries.flatMap(({ output, awaitsRefresh }) => (awaitsRefresh ? [output.name] : []));
    if (awaiting.length > 0)
      this.#log.warn(`a full refresh was interrupted, so this run first replaces ${awaiting.join(", ")}`);
    await this.#refresh.open(pipeline, this.#outputs, (name) => this.#startsOver || awaiting.includes(name));
    await this.#overlaps.refuse({
      pipeline,
      inputs: this.#inputs,
      outputs: this.#outputs.map((each) => this.#refresh.current(each)),
    });

    const inputs = await eachInput(this.#inputs, async (each) => ({
      name: each.input.name,
      schema: await this.#schemaOf(each),
      isStream: each.resumes,
      aliases: each.input.aliases,
      fileMetadata: each.reader.fileMetadata,
    }));
    await this.#plan([...inputs.values()]).catch((caught: unknown) => {
      const [error, drift] = [toSluiceError(caught), driftOnly(pipeline)];
      if (drift === undefined || error.kind === "external" || error.kind === "internal") throw caught;
      this.#refusal = { error, drift };
    });
  }

  /**
   * Brings outputs that a crash left behind, or that are new, level with the others. Every position is tried first,
   * with that of the batch which is to follow within `arrived`, so that a run which must fail on one commits nothing.
   */
  async *catchUp(arrived: Ranges): AsyncGenerator<RunResult> {
    const { latest, behind } = this.#ledger;
    if (latest === undefined || behind.length === 0 || this.#refusal) return;
    await requireReadable(this.#inputs, (await this.#nextRanges(arrived)).ranges);
    const work: (() => Promise<RunResult>)[] = [];
    for (const group of behind) {
      const replays = missedOnlyLatest(group, latest);
      const ranges = await (replays
        ? replayRanges(this.#inputs, latest, () => true)
        : backfillRanges(this.#inputs, group, latest));
      await requireReadable(this.#inputs, ranges);
      work.push(() => (replays ? this.#replay(group, ranges, latest) : this.#backfill(group, ranges, latest)));
    }
    this.#hasCaughtUp = true;
    for (const run of work) {
      const result = await run();
      yield result;
      if (result.status === "stopped") return;
    }
  }

  /** From where each input stands to the end of what has arrived. */
  arrived(): Promise<Ranges> {
    const positions = this.#ledger.latest?.positions ?? {};
    return eachInput(this.#inputs, async ({ input, reader, resumes }) => {
      const from = (resumes ? positions[input.name] : undefined) ?? (await reader.start());
      return { from, to: await reader.end(from) };
    });
  }

  /** Runs the next batch within `arrived`, and moves those ranges past it. Nothing if there is nothing to do. */
  async next(arrived: Ranges): Promise<RunResult | undefined> {
    const { ranges, isDue } = await this.#nextRanges(arrived);
    if (this.#refusal) return this.#stopForDrift(ranges, this.#refusal.drift, this.#refusal.error);
    if (!isDue) return this.#judgeNoRows(ranges);
    const memory = this.#newMemory();
    this.#plannedRules = undefined;
    if (this.#startsOver) memory.values.set(FULL_REFRESH, "true");
    const result = await this.#run(ranges, memory, this.#outputs, this.#ledger.entries);
    this.#startsOver = false;
    if (result.status === "stopped") return result;
    for (const { input, reader } of this.#inputs.filter(({ resumes }) => resumes)) {
      const reached = ranges.get(input.name)?.to ?? null;
      arrived.set(input.name, { from: reached, to: arrived.get(input.name)?.to ?? null });
      await reader.acknowledge?.(reached).catch((error: unknown) => {
        this.#log.warn(`could not acknowledge input "${input.name}": ${messageOf(error)}`);
      });
    }
    return result;
  }

  close(): Promise<void> {
    return closeAll(
      [...this.#inputs.map(({ reader }) => reader), ...this.#outputs.map(({ writer }) => writer), this.#refresh],
      this.#log,
    );
  }

  async #plan(inputs: readonly PlannedInput[]): Promise<void> {
    const memory = this.#newMemory();
    const plan = await this.#sessions.with(this.#pipeline, (session) =>
      this.#planner.plan(this.#pipeline, inputs, memory, session),
    );
    await this.#history.open(memory);
    for (const connected of this.#outputs.map((each) => this.#refresh.current(each))) {
      const schema = plan.outputs.get(connected.output.name)?.schema;
      if (schema) await about(connected, async () => connected.writer.check?.(schema));
    }
    this.#plannedRules = memory.rules;
  }

  /** If a `drift` rule stops this batch, the data is at fault and not the pipeline. Otherwise it throws the refusal. */
  async #stopForDrift(ranges: Ranges, pipeline: Pipeline, refusal: SluiceError): Promise<RunResult> {
    const judge = (outputs: readonly ConnectedOutput[]): Promise<RunResult> => {
      const memory = this.#newMemory();
      const history = this.#history.forBatch(memory.run.time, false);
      return this.#batches.run({ ...this.#request, pipeline, inputs: this.#inputs, ranges, outputs, memory, history });
    };
    const trial = await judge([]).catch(() => undefined);
    if (!trial?.checks.some(({ status, details }) => status === "fail" && details?.type === "drift")) throw refusal;
    this.#log.warn(`the other rules were not judged, because of this: ${formatError(refusal)}`);
    return judge(this.#outputs.filter(({ output }) => output.rows.kind === "results"));
  }

  async #nextRanges(arrived: Ranges): Promise<{ readonly ranges: Ranges; readonly isDue: boolean }> {
    // An input's first batch runs even if it is empty: it creates the tables, and pins a start of "latest".
    let isDue =
      (this.#unplaced.length > 0 && !this.#pipeline.stream?.waitsForData) || !this.resumes || this.#startsOver;
    const ranges = await eachInput(this.#inputs, async ({ input, reader, resumes }) => {
      const range = arrived.get(input.name) ?? { from: null, to: null };
      const to = resumes ? await reader.advance?.(range) : range.to;
      if (resumes && to !== undefined) isDue = true;
      return { from: range.from, to: to === undefined ? range.from : this.#pipeline.stream ? to : range.to };
    });
    return { ranges, isDue };
  }

  /**
   * Judges the rules although nothing is new, since that is itself what a rule may be there to catch. It writes only the
   * results, and so moves no position. A stream, or a pipeline that opts out, judges only freshness, when that is due.
   */
  async #judgeNoRows(ranges: Ranges): Promise<RunResult | undefined> {
    const { stream, onNothingNew, steps, actions = [] } = this.#pipeline;
    const judgesAll = !stream && onNothingNew !== "skip" && !this.#hasCaughtUp && steps.some(({ checks }) => checks);
    if (!judgesAll && !this.#history.isDue(this.#clock.now())) return undefined;
    const memory = this.#newMemory();
    const result = await this.#batches.run({
      ...this.#request,
      pipeline: { ...this.#pipeline, actions: actions.filter(({ when }) => judgesAll && when === "stopped") },
      inputs: this.#inputs,
      ranges,
      outputs: this.#outputs.filter(({ output }) => (judgesAll ? !holdsData(output) : output.rows.kind === "results")),
      memory,
      history: this.#history.forBatch(memory.run.time, !judgesAll),
    });
    return judgesAll ? { ...result, batches: 0 } : result;
  }

  /** A folder that has been emptied tells no columns, so the input is opened again with those that it had before. */
  async #schemaOf(connected: ConnectedInput): Promise<Schema> {
    const { input, reader, resumes } = connected;
    try {
      return await reader.schema();
    } catch (error) {
      const fields = this.#ledger.latest?.columns?.[standsInFor(input) ?? input.name];
      if (toSluiceError(error).details.missing?.what !== "columns" || !fields || this.#pipeline.stream) throw error;
      const destinations = this.#outputs.map(({ dataset }) => dataset);
      const again = await this.#connections.input({ ...input, schema: { fields } }, resumes, destinations);
      this.#inputs[this.#inputs.indexOf(connected)] = again;
      await closeAll([reader], this.#log);
      return again.reader.schema();
    }
  }

  /** Positions are stored by the input's name, so under a new one it would be read from its start again. */
  #refuseRenamedInput(): void {
    const [unplaced] = this.#unplaced;
    const stored = Object.keys(this.#ledger.latest?.positions ?? {});
    const gone = stored.find((name) => !this.#inputs.some(({ input }) => input.name === name));
    if (unplaced === undefined || gone === undefined) return;
    throw new SluiceError("config", `the outputs hold a position for the input "${gone}", and none for "${unplaced}"`, {
      place: this.#pipeline.place,
      remedy: `If the input was renamed, call it "${gone}" again. To read it from its start, run with --full-refresh.`,
    });
  }

  /** Makes the latest batch again, exactly, for outputs that it never reached. */
  async #replay(group: readonly LedgerEntry[], pinned: Ranges, latest: Checkpoint): Promise<RunResult> {
    const { replay, runId, batch, columns } = latest;
    const attempt = (ranges: Ranges): Promise<RunResult> => {
      const rules = Object.entries(replay?.rules ?? {});
      const known = { state: group[0]?.checkpoint?.state, values: replay?.values, rules, columns };
      const memory = new BatchMemory({ id: runId, time: new Date(replay?.runTime ?? this.#clock.now()) }, batch, known);
      return this.#run(ranges, memory, group, group, replay?.rows);
    };
    try {
      return await attempt(pinned);
    } catch (error) {
      const { kind, details } = toSluiceError(error);
      if (kind === "fenced" || details.transient || this.#inputs.every(({ resumes }) => resumes)) throw error;
      // An input that is read whole may no longer have the version that the batch saw. The row counts still guard.
      return attempt(await replayRanges(this.#inputs, latest, ({ resumes }) => resumes));
    }
  }

  /** One batch from where these outputs stand to where the others do. */
  #backfill(group: readonly LedgerEntry[], ranges: Ranges, { runId, batch, columns }: Checkpoint): Promise<RunResult> {
    const known = { state: group[0]?.checkpoint?.state, columns };
    return this.#run(ranges, new BatchMemory({ id: runId, time: this.#clock.now() }, batch, known), group, group);
  }

  async #run(
    ranges: Ranges,
    memory: BatchMemory,
    outputs: readonly ConnectedOutput[],
    entries: readonly LedgerEntry[],
    expectedRows?: Readonly<Record<string, number>>,
  ): Promise<RunResult> {
    const isCatchUp = outputs !== this.#outputs;
    const resuming = this.#inputs.filter(({ resumes }) => resumes).map(({ input }) => input.name);
    const positions: Record<string, Position> = Object.fromEntries(
      resuming.map((name) => [name, ranges.get(name)?.to ?? null]),
    );
    let committing: ReadonlyMap<string, Progress> = new Map();
    const progress = (rows: Readonly<Record<string, number>>): ReadonlyMap<string, Progress> => {
      if (expectedRows) requireSameRows(rows, expectedRows);
      committing = this.#ledger.advance(entries, { memory, ranges, positions }, isCatchUp ? undefined : rows);
      return committing;
    };
    const pipeline = isCatchUp ? { ...this.#pipeline, actions: [] } : this.#pipeline;
    const result = await this.#batches.run({
      ...this.#request,
      pipeline,
      inputs: this.#inputs,
      ranges,
      outputs: outputs.map((each) => this.#refresh.current(each)),
      memory,
      history: isCatchUp || this.#startsOver ? undefined : this.#history.forBatch(memory.run.time, false),
      progress,
      attempt: expectedRows ? "replay" : !isCatchUp && entries.length > 1 ? "first" : undefined,
    });
    this.#ledger.committed(committing);
    return result;
  }

  #newMemory(): BatchMemory {
    const latest = this.#ledger.latest;
    const run = { id: this.#request.runId, time: this.#clock.now() };
    return new BatchMemory(run, (latest?.batch ?? -1) + 1, {
      state: latest?.state,
      columns: latest?.columns,
      rules: this.#plannedRules,
    });
  }
}
