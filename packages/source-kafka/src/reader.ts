import { isDeepStrictEqual } from "node:util";
import { dataLoss, type Topic, topicRelation, topicSchema } from "@sluice/codecs/messages";
import {
  type Context,
  type NativeSource,
  type Position,
  type Range,
  type Reader,
  type ReadOptions,
  type Relation,
  type Schema,
  SluiceError,
  type SourceRequest,
} from "@sluice/core";
import type { Offsets, TopicClient } from "./client/topic-client.ts";
import { formatOf, type KafkaMessage, topicOf } from "./columns.ts";
import { withColumns } from "./native/columns.ts";
import { nativeRange } from "./native/range.ts";
import { fromPosition, type KafkaPosition, lackingOffsets, stepTowards, toPosition } from "./position.ts";
import { securityOf } from "./security.ts";
import type { DepotSettings, InputOptions } from "./settings.ts";
import { type StartingPoint, startingOffsets, startingPoint } from "./starting-point.ts";

export class KafkaReader implements Reader {
  readonly #request: SourceRequest;
  readonly #depot: DepotSettings;
  readonly #options: InputOptions;
  readonly #context: Context;
  readonly #name: string;
  readonly #startingPoint: StartingPoint;
  #client: Promise<TopicClient> | undefined;
  #topic: Promise<Topic<KafkaMessage>> | undefined;

  constructor(request: SourceRequest, depot: DepotSettings, options: InputOptions, context: Context) {
    formatOf(request);
    this.#request = request;
    this.#depot = depot;
    this.#options = options;
    this.#context = context;
    this.#name = request.dataset.name ?? "";
    this.#startingPoint = startingPoint(options, request);
  }

  async schema(): Promise<Schema> {
    return topicSchema(await this.#columns());
  }

  async start(): Promise<Position> {
    return toPosition(
      await this.#positionAt((client) => startingOffsets(this.#startingPoint, client, this.#request.dataset)),
    );
  }

  /** Also holds `from` to the topic as it now is, so that a loss shows even when there is nothing to read. */
  async end(position: Position): Promise<Position> {
    const from = fromPosition(position);
    if (from.topic !== this.#name) {
      throw new SluiceError(
        "config",
        `the stored position is in the topic "${from.topic}", and the input now reads "${this.#name}"`,
        {
          remedy: "To start afresh on the new topic, give the outputs another checkpoint.",
        },
      );
    }
    const to = await this.#positionAt((client) => client.offsets("latest"));
    const latest = to.offsets;
    if (isRecreated(from, to)) {
      this.#lose(`was deleted and created again since the stored position (${describe(from.offsets)})`);
      return toPosition(to);
    }
    const beyond = new Map([...from.offsets].filter(([partition, offset]) => offset > (latest.get(partition) ?? 0)));
    if (beyond.size === 0) return toPosition(to);
    this.#lose(`ends before the stored position (${describe(beyond)})`);
    // With ids, the same topic was cut short. Without them it may be a new one, and nothing of that may be passed over.
    const restart = (partition: number): number => (to.topicId === null ? 0 : (latest.get(partition) ?? 0));
    return toPosition({
      ...to,
      reset: new Map([...beyond.keys()].map((partition) => [partition, restart(partition)])),
    });
  }

  async advance(range: Range): Promise<Position | undefined> {
    const [from, to] = [fromPosition(range.from), fromPosition(range.to)];
    if (isDeepStrictEqual(from, to)) return undefined;
    // A position that had to be reset is stored at once and in one step, even with nothing to read.
    if (startOf(from, to) !== from.offsets) return range.to;
    const offsets = stepTowards(from.offsets, to.offsets, this.#options.maxOffsetsPerTrigger);
    return offsets && toPosition({ ...to, offsets });
  }

  async read(range: Range, options: ReadOptions): Promise<Relation> {
    const [from, to] = [fromPosition(range.from), fromPosition(range.to)];
    const start = startOf(from, to);
    const relation = topicRelation(await this.#columns(), () => this.#messagesUpTo(to, start), options);
    return {
      ...relation,
      native: async (request) => (request?.localParquet ? undefined : this.#native(to, start, options)),
    };
  }

  async close(): Promise<void> {
    await (await this.#client?.catch(() => undefined))?.close();
  }

  /** A range with a loss in it is left to `scan`, which says what is gone. */
  async #native(to: KafkaPosition, from: Offsets, options: ReadOptions): Promise<NativeSource | undefined> {
    const { failOnDataLoss } = this.#options;
    const security = await securityOf(this.#depot, this.#options, this.#request.dataset, this.#context);
    const range = { topic: this.#name, from, to: to.offsets, failOnDataLoss };
    const read = nativeRange({ brokers: this.#depot.brokers, ...security }, range);
    const source = read && withColumns(read, formatOf(this.#request), await this.#columns(), options);
    if (source === undefined || stepTowards(from, to.offsets, 1) === undefined) return source;
    const client = await this.#connect();
    const lacking = async (): Promise<Offsets> =>
      lackingOffsets(from, to.offsets, await client.offsets("earliest"), await client.offsets("latest"));
    if ((await isReplaced(to, client)) || (await lacking()).size > 0) return undefined;
    const verify = async (): Promise<void> => {
      if (await isReplaced(to, client)) throw this.#replacedMeanwhile();
      // Where Spark may pass over a loss, it says so only in its own log.
      const gone: Offsets = failOnDataLoss ? new Map() : await lacking();
      if (gone.size > 0) this.#lose(`lost ${describe(gone)}, perhaps before Spark had read it`);
    };
    return { ...source, verify };
  }

  /** Offsets mean nothing in a topic that was created again, which a fetch does not notice. */
  async *#messagesUpTo(to: KafkaPosition, from: Offsets): AsyncGenerator<KafkaMessage[]> {
    if (stepTowards(from, to.offsets, 1) === undefined) return;
    const client = await this.#connect();
    if (await isReplaced(to, client))
      return this.#lose(`was deleted and created again before ${describe(to.offsets)} was read`);
    yield* this.#messages(from, to.offsets);
    if (await isReplaced(to, client)) throw this.#replacedMeanwhile();
  }

  #replacedMeanwhile(): SluiceError {
    return new SluiceError("external", `the topic "${this.#name}" was created again as it was read`, {
      transient: true,
    });
  }

  /** The next fetch is under way while the caller decodes this one. */
  async *#messages(from: Offsets, to: Offsets): AsyncGenerator<KafkaMessage[]> {
    const client = await this.#connect();
    for (const [partition, end] of to) {
      let offset = from.get(partition) ?? 0;
      const fetch = (): ReturnType<TopicClient["fetch"]> | undefined => {
        const fetching = offset < end ? client.fetch(partition, offset, end) : undefined;
        fetching?.catch(() => {});
        return fetching;
      };
      for (let fetching = fetch(); fetching; ) {
        const fetched = await fetching;
        offset = fetched?.next ?? (await this.#skipLoss(client, partition, offset, end));
        fetching = fetch();
        yield (fetched?.records ?? []).map((record) => ({ ...record, partition }));
      }
    }
  }

  async #skipLoss(client: TopicClient, partition: number, offset: number, end: number): Promise<number> {
    const earliest = (await client.offsets("earliest")).get(partition) ?? end;
    this.#lose(`no longer has offset ${offset} of partition ${partition}: it now begins at ${earliest}`);
    return earliest > offset ? earliest : end;
  }

  #lose(what: string): void {
    dataLoss(`the topic "${this.#name}" ${what}`, this.#options.failOnDataLoss, (message) =>
      this.#context.log.warn(message),
    );
  }

  /** The id is taken first, so that a new topic's id never stands beside the old one's offsets. */
  async #positionAt(offsetsOf: (client: TopicClient) => Promise<Offsets>): Promise<KafkaPosition> {
    const client = await this.#connect();
    return { topic: this.#name, topicId: (await client.id()) ?? null, offsets: await offsetsOf(client) };
  }

  #columns(): Promise<Topic<KafkaMessage>> {
    this.#topic ??= topicOf(this.#request, this.#depot, this.#options, () => this.#everything());
    return this.#topic;
  }

  async *#everything(): AsyncGenerator<KafkaMessage[]> {
    const client = await this.#connect();
    yield* this.#messages(await client.offsets("earliest"), await client.offsets("latest"));
  }

  #connect(): Promise<TopicClient> {
    const { dataset } = this.#request;
    const { brokers } = this.#depot;
    this.#client ??= Promise.all([
      import("./client/topic-client.ts"),
      securityOf(this.#depot, this.#options, dataset, this.#context),
    ]).then(
      ([{ TopicClient }, security]) =>
        new TopicClient(
          { brokers, ...security },
          this.#name,
          `the depot "${dataset.depot?.name}" at ${brokers.join(", ")}`,
          this.#context.signal,
        ),
    );
    return this.#client;
  }
}

function isRecreated(from: KafkaPosition, to: KafkaPosition): boolean {
  return from.topicId !== null && to.topicId !== null && from.topicId !== to.topicId;
}

/** `from`'s own offsets, unless `end` has let a loss pass: what was created again is read from its beginning. */
function startOf(from: KafkaPosition, to: KafkaPosition): Offsets {
  if (isRecreated(from, to)) return new Map();
  return to.reset && !isDeepStrictEqual(from, to) ? new Map([...from.offsets, ...to.reset]) : from.offsets;
}

function describe(offsets: Offsets): string {
  return [...offsets].map(([partition, offset]) => `partition ${partition} offset ${offset}`).join(", ");
}

async function isReplaced({ topicId }: KafkaPosition, client: TopicClient): Promise<boolean> {
  return topicId !== null && topicId !== (await client.id());
}
