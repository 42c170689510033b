import { isDeepStrictEqual } from "node:util";
import { dataLoss, startingTime, type Topic, topicRelation, topicSchema } from "@sluice/codecs/messages";
import {
  type Context,
  type Position,
  type Range,
  type Reader,
  type ReadOptions,
  type Relation,
  type Schema,
  SluiceError,
  type SourceRequest,
} from "@sluice/core";
import { Admin } from "./admin.ts";
import { formatOf, type PulsarMessage, topicOf } from "./columns.ts";
import { type EmptyMark, markOf, mayHaveLost } from "./empty-mark.ts";
import type { Endpoint } from "./endpoint.ts";
import { entryAway, type Ledger } from "./ledgers.ts";
import { compareIds, idText, type MessageId } from "./message-id.ts";
import { fromPosition, type PulsarPosition, toPosition } from "./position.ts";
import { readPartition } from "./read-partition.ts";
import type { InputOptions } from "./settings.ts";
import { chooseTransport } from "./transport/choose.ts";
import type { Transport } from "./transport/transport.ts";

const EARLIEST: MessageId = { ledger: -1, entry: -1, batch: -1 };

type Ids = PulsarPosition["partitions"];
type Marks = Record<string, EmptyMark>;

export class PulsarReader implements Reader {
  readonly #request: SourceRequest;
  readonly #endpoint: Endpoint;
  readonly #options: InputOptions;
  readonly #context: Context;
  readonly #admin: Admin;
  /** `TENANT/NAMESPACE/NAME`, with each part URL-encoded. */
  readonly #path: string;
  readonly #startingTime: "earliest" | "latest" | number;
  #transport: Promise<Transport> | undefined;
  #topic: Promise<Topic<PulsarMessage>> | undefined;

  constructor(request: SourceRequest, endpoint: Endpoint, options: InputOptions, context: Context) {
    const { dataset } = request;
    formatOf(dataset);
    this.#request = request;
    this.#endpoint = endpoint;
    this.#options = options;
    this.#context = context;
    this.#admin = new Admin(endpoint);
    this.#path = [endpoint.tenant, dataset.collection ?? "default", dataset.name ?? ""]
      .map(encodeURIComponent)
      .join("/");
    this.#startingTime = startingTime(options.startingOffsets, request);
  }

  async schema(): Promise<Schema> {
    return topicSchema(await this.#columns());
  }

  async start(): Promise<Position> {
    const time = this.#startingTime;
    const empty: Marks = {};
    const startOf = async (partition: string, index: number): Promise<MessageId | undefined> => {
      const now = Date.now();
      const mark = markOf(await this.#admin.ledgers(partition), now);
      if (mark) empty[index] = mark;
      if (time === "earliest") return this.#beginning(partition);
      const last = await this.#admin.lastId(partition);
      if (time === "latest" || last === undefined) return last;
      const first = await this.#admin.idAt(partition, time);
      if (compareIds(first, last) > 0) return last;
      const before = entryAway(await this.#admin.ledgers(partition), { ...first, entry: Math.max(first.entry, 0) }, -1);
      return before ?? this.#beginning(partition);
    };
    return this.#position(startOf, empty);
  }

  /** Ledger ids rise across the whole cluster, so a topic that was created again lies wholly after any old position. */
  async end(position: Position): Promise<Position> {
    const from = fromPosition(position);
    if (from.topic !== this.#path) {
      throw new SluiceError(
        "config",
        `the stored position is in the topic ${from.topic}, and the input now reads ${this.#path}`,
        {
          remedy: "To start afresh on the new topic, give the outputs another checkpoint.",
        },
      );
    }
    const reset: number[] = [];
    const empty: Marks = {};
    const endOf = async (partition: string, index: number): Promise<MessageId | undefined> => {
      const stored = from.partitions[index];
      if (stored === undefined) {
        const [earlier, now] = [from.empty?.[index], Date.now()];
        const ledgers = await this.#admin.ledgers(partition);
        if (await this.#losesSince(earlier, partition, ledgers)) reset.push(index);
        const mark = markOf(ledgers, now, earlier);
        if (mark) empty[index] = mark;
      }
      const last = await this.#admin.lastId(partition);
      if (stored === undefined || (last && compareIds({ ...last, batch: stored.batch }, stored) >= 0))
        return this.#stableEnd(partition, stored, last);
      this.#lose(
        partition,
        `ends before the stored position ${idText(stored)}: it was emptied, or deleted and created again`,
      );
      reset.push(index);
      return this.#stableEnd(partition, undefined, last);
    };
    const to = fromPosition(await this.#position(endOf, empty));
    return toPosition({ ...to, reset: reset.sort((a, b) => a - b) });
  }

  async advance(range: Range): Promise<Position | undefined> {
    // A position that had to be reset is stored at once and in one step, even with nothing to read.
    if (resetIn(range).length > 0) return range.to;
    const [from, to] = [fromPosition(range.from).partitions, fromPosition(range.to).partitions];
    if (Object.entries(to).every(([index, end]) => isRead(from[index], end))) return undefined;
    const stepOf = async (partition: string, index: number): Promise<MessageId | undefined> => {
      const [start, end] = [from[index], to[index]];
      if (end === undefined || isRead(start, end)) return start;
      const limit = entryAway(await this.#admin.ledgers(partition), start, this.#options.maxEntriesPerTrigger);
      return limit && compareIds(limit, end) < 0 ? limit : end;
    };
    return this.#position(stepOf, fromPosition(range.to).empty);
  }

  async read(range: Range, options: ReadOptions): Promise<Relation> {
    const [from, to] = [fromPosition(range.from), fromPosition(range.to)];
    const unlessReset = <T>(each: Readonly<Record<string, T>>): Record<string, T> =>
      Object.fromEntries(Object.entries(each).filter(([index]) => !resetIn(range).includes(Number(index))));
    const [starts, marks] = [unlessReset(from.partitions), unlessReset(from.empty ?? {})];
    return topicRelation(await this.#columns(), () => this.#messages(starts, to.partitions, marks), options);
  }

  async acknowledge(position: Position): Promise<void> {
    const { subscription } = this.#options;
    if (subscription === undefined) return;
    const { partitions } = fromPosition(position);
    for (const [index, partition] of (await this.#admin.partitions(this.#path)).entries()) {
      const id = partitions[index];
      await this.#admin.holdFrom(partition, subscription, id && id.entry >= 0 ? id : EARLIEST);
    }
  }

  async close(): Promise<void> {
    await (await this.#transport?.catch(() => undefined))?.close();
  }

  /** A reader does not hold data back, and passes over what retention deletes, so the ledgers are checked on both sides. */
  async *#messages(starts: Ids, ends: Ids, marks: Marks = {}): AsyncGenerator<PulsarMessage[]> {
    for (const [index, partition] of (await this.#admin.partitions(this.#path)).entries()) {
      const [from, to] = [starts[index], ends[index]];
      if (to === undefined || isRead(from, to)) continue;
      const ledgers = await this.#admin.ledgers(partition);
      await this.#losesSince(marks[index], partition, ledgers);
      const has = (ledger: number): boolean => ledgers.some(({ id }) => id === ledger);
      const isLost = from !== undefined && !has(from.ledger);
      if (isLost) {
        this.#lose(
          partition,
          `no longer has the stored position ${idText(from)}: retention deleted it, or the topic was created again`,
        );
      }
      if (!has(to.ledger)) {
        if (!isLost) this.#lose(partition, `no longer has the messages up to ${idText(to)}`);
        continue;
      }

      const holdsUnread = ({ id, entries }: Ledger): boolean =>
        entries > 0 && id <= to.ledger && !isRead(from, { ledger: id, entry: entries - 1, batch: -1 });
      const unseen = new Set(ledgers.filter(holdsUnread).map(({ id }) => id));
      this.#transport ??= chooseTransport(this.#endpoint);
      const broker = { transport: await this.#transport, admin: this.#admin, endpoint: this.#endpoint };
      for await (const message of readPartition({ partition, ledgers, from: isLost ? undefined : from, to }, broker)) {
        unseen.delete(message.id.ledger);
        yield [{ ...message, partition }];
      }
      const remaining = unseen.size > 0 ? await this.#admin.ledgers(partition) : [];
      const [gone] = [...unseen].filter((ledger) => !remaining.some(({ id }) => id === ledger));
      if (gone !== undefined) this.#lose(partition, `lost its ledger ${gone} to retention while it was being read`);
    }
  }

  async *#everything(): AsyncGenerator<PulsarMessage[]> {
    const endOf = async (partition: string): Promise<MessageId | undefined> =>
      this.#stableEnd(partition, undefined, await this.#admin.lastId(partition));
    yield* this.#messages({}, fromPosition(await this.#position(endOf)).partitions);
  }

  /** It names the first ledger, so that its loss shows. Nothing if the partition is empty. */
  async #beginning(partition: string): Promise<MessageId | undefined> {
    const first = (await this.#admin.ledgers(partition)).find(({ entries }) => entries > 0);
    return first && { ledger: first.id, entry: -1, batch: -1 };
  }

  /** `last`, unless a transaction is open before it: a reader gets nothing past that. */
  async #stableEnd(
    partition: string,
    stored: MessageId | undefined,
    last: MessageId | undefined,
  ): Promise<MessageId | undefined> {
    if (last === undefined || isRead(stored, last)) return stored;
    const stable = await this.#admin.lastStableId(partition);
    if (stable === undefined || compareIds(stable, last) >= 0) return last;
    const end =
      stable.entry >= 0 ? stable : entryAway(await this.#admin.ledgers(partition), { ...stable, entry: 0 }, -1);
    return end === undefined || isRead(stored, end) ? stored : end;
  }

  async #position(
    idOf: (partition: string, index: number) => Promise<MessageId | undefined>,
    empty?: PulsarPosition["empty"],
  ): Promise<Position> {
    const ids = await Promise.all((await this.#admin.partitions(this.#path)).map(idOf));
    return toPosition({
      topic: this.#path,
      partitions: Object.fromEntries(ids.flatMap((id, index) => (id ? [[index, id]] : []))),
      empty,
    });
  }

  #columns(): Promise<Topic<PulsarMessage>> {
    this.#topic ??= topicOf(this.#request, {
      path: this.#path,
      admin: this.#admin,
      everything: () => this.#everything(),
    });
    return this.#topic;
  }

  async #losesSince(mark: EmptyMark | undefined, partition: string, ledgers: readonly Ledger[]): Promise<boolean> {
    const where = { topic: this.#path, partition, subscription: this.#options.subscription };
    if (mark === undefined || !(await mayHaveLost(mark, ledgers, where, this.#admin))) return false;
    this.#lose(
      partition,
      `was empty at the stored position, and retention may have deleted what came to its ledger ${mark.ledger}`,
    );
    return true;
  }

  #lose(partition: string, what: string): void {
    const message = `the topic persistent://${decodeURIComponent(partition)} ${what}`;
    dataLoss(message, this.#options.failOnDataLoss, (text) => this.#context.log.warn(text));
  }
}

function resetIn({ from, to }: Range): readonly number[] {
  return isDeepStrictEqual(from, to) ? [] : (fromPosition(to).reset ?? []);
}

function isRead(position: MessageId | undefined, end: MessageId): boolean {
  return position !== undefined && compareIds(position, end) >= 0;
}
