import type { Context } from "../contracts/context.ts";
import type { Dataset } from "../contracts/dataset.ts";
import type { Writer } from "../contracts/sink.ts";
import { inContext, SluiceError } from "../errors/sluice-error.ts";
import type { Input, Output, Pipeline, Stream } from "../model/pipeline.ts";
import { type OpenInput, openInput } from "../project/read-dataset.ts";
import { resolveDataset } from "../project/resolve-dataset.ts";
import { emptyingCleanPartitions } from "./batch/quarantine-partitions.ts";
import type { TypeGuesses } from "./type-guesses.ts";

export interface ConnectedInput extends OpenInput {
  readonly input: Input;
  readonly resumes: boolean;
}

export interface ConnectedOutput {
  readonly output: Output;
  readonly dataset: Dataset;
  readonly writer: Writer;
}

/** Results and reports tell of an attempt, so they are written whether or not it goes on to commit, and hold no position. */
export function holdsData({ rows }: Output): boolean {
  return rows.kind !== "results" && rows.kind !== "report";
}

/** Results come first. Dead letters are known only when the other outputs have read the inputs. */
export function commitRank(output: Output): number {
  return output.rows.kind === "dead-letter" ? 2 : Number(holdsData(output));
}

/** Opens a pipeline's inputs and outputs through their connectors. Whoever asks for one closes it. */
export class Connections {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  /** `outputs` are the pipeline's own, which the input must not read. */
  async input(
    input: Input,
    canResume: boolean,
    outputs: readonly Dataset[],
    guesses?: TypeGuesses,
  ): Promise<ConnectedInput> {
    try {
      const wanted = input.resumes !== false && canResume;
      const { schema, aliases } = input;
      const request = {
        schema,
        aliases,
        resumes: wanted,
        outputs: outputs.flatMap(({ location }) => location ?? []),
        onGuess: guesses?.add,
      };
      const opened = await openInput(input.dataset, request, this.#context);
      const { dataset, reader } = opened;
      if (wanted && input.resumes === true && reader.advance === undefined) {
        await reader.close();
        throw new SluiceError("unsupported", `${dataset.label} cannot be read from a stored position`, {
          remedy: "Read it as a batch.",
        });
      }
      return { ...opened, input, resumes: wanted && reader.advance !== undefined };
    } catch (error) {
      throw inContext(error, `input "${input.name}"`, input.dataset.place);
    }
  }

  async output(output: Output, pipeline: Pipeline): Promise<ConnectedOutput> {
    const context = this.#context;
    try {
      if (pipeline.stream && holdsData(output)) refuseOnStream(output, pipeline.stream);
      const dataset = await resolveDataset(output.dataset, context);
      const isReadOnly =
        !(await context.plugins.find("sink", dataset.connector)) &&
        (await context.plugins.find("source", dataset.connector));
      if (isReadOnly) {
        throw new SluiceError("unsupported", `Sluice reads from ${dataset.connector}, but does not write to it`, {
          remedy: "Write to a table or to files, or add a sink plugin.",
        });
      }
      const sink = await context.plugins.get("sink", dataset.connector, dataset.place);
      const writer = await sink.open({ dataset, write: output.write }, context);
      const mustResume = pipeline.keepsState || pipeline.inputs.some(({ resumes }) => resumes === true);
      if (mustResume && holdsData(output) && writer.progress === undefined) {
        await writer.close?.();
        throw new SluiceError("unsupported", `${dataset.label} cannot store a position with its rows`, {
          remedy: "Write to a sink that can, such as Iceberg, or read the input as a batch.",
        });
      }
      return { output, dataset, writer: await emptyingCleanPartitions(output, dataset, writer, context) };
    } catch (error) {
      throw inContext(error, `output "${output.name}"`, output.dataset.place);
    }
  }

  /** Where the outputs lie, as far as they resolve. It opens nothing. */
  async destinations({ outputs }: Pipeline): Promise<Dataset[]> {
    const resolved = await Promise.allSettled(outputs.map(({ dataset }) => resolveDataset(dataset, this.#context)));
    return resolved.flatMap((outcome) => (outcome.status === "fulfilled" ? [outcome.value] : []));
  }
}

function refuseOnStream({ write: { mode } }: Output, { perBatch, overwrites }: Stream): void {
  if (overwrites && mode === "overwrite") return;
  if (mode === "append" || mode === "merge" || (mode === "overwrite-partitions" && perBatch)) return;
  throw new SluiceError("config", `a stream cannot write with the mode ${mode}: only one batch's rows would be kept`, {
    remedy: "Set the mode to append (in Flare, saveMode: append), or read the input as a batch.",
  });
}

/** Names the output in any error of the work. */
export async function about<T>({ output }: Pick<ConnectedOutput, "output">, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw inContext(error, `output "${output.name}"`, output.dataset.place);
  }
}

/** Asks each input in turn, and names it in any error. The answers are by the input's name. */
export async function eachInput<T>(
  inputs: readonly ConnectedInput[],
  ask: (input: ConnectedInput) => Promise<T>,
): Promise<Map<string, T>> {
  const answers = new Map<string, T>();
  for (const each of inputs) {
    try {
      answers.set(each.input.name, await ask(each));
    } catch (error) {
      throw inContext(error, `input "${each.input.name}"`, each.input.dataset.place);
    }
  }
  return answers;
}
