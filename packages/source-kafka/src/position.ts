import { type Position, SluiceError, z } from "@sluice/core";
import type { Offsets } from "./client/topic-client.ts";

const offsets = z
  .record(z.string(), z.int())
  .transform((record) => new Map(Object.entries(record).map(([partition, offset]) => [Number(partition), offset])));
const stored = z.object({
  version: z.literal(1),
  topic: z.string(),
  topicId: z.string().nullable(),
  offsets,
  reset: offsets.optional(),
});

/** For each partition, the next offset to read. A partition that is not listed is read from 0. */
export interface KafkaPosition {
  readonly topic: string;
  readonly topicId: string | null;
  readonly offsets: Offsets;
  /** After a loss that was let pass: where these partitions start in the batch that ends here. */
  readonly reset?: Offsets | undefined;
}

export function toPosition({ topic, topicId, offsets, reset }: KafkaPosition): Position {
  return {
    version: 1,
    topic,
    topicId,
    offsets: Object.fromEntries(offsets),
    ...(reset && { reset: Object.fromEntries(reset) }),
  };
}

export function fromPosition(position: Position): KafkaPosition {
  const parsed = stored.safeParse(position);
  if (!parsed.success) {
    throw new SluiceError("data", "the stored position is not one in a Kafka topic, or is from a newer Sluice", {
      remedy: "To start again on this input, give the outputs another checkpoint.",
    });
  }
  return parsed.data;
}

/** At most about `limit` offsets further, shared among the partitions by their backlogs. Nothing if there is none. */
export function stepTowards(from: Offsets, to: Offsets, limit: number): Offsets | undefined {
  const backlog = (partition: number): number => Math.max(0, (to.get(partition) ?? 0) - (from.get(partition) ?? 0));
  const total = [...to.keys()].reduce((sum, partition) => sum + backlog(partition), 0);
  if (total === 0) return undefined;
  const taken = Math.min(total, limit);
  return new Map(
    [...to.keys()].map((partition) => [
      partition,
      (from.get(partition) ?? 0) + Math.ceil((backlog(partition) * taken) / total),
    ]),
  );
}

/** For each partition that does not hold all of its part of the range, the first offset that it lacks. */
export function lackingOffsets(from: Offsets, to: Offsets, earliest: Offsets, latest: Offsets): Offsets {
  const lacking = new Map<number, number>();
  for (const [partition, end] of to) {
    const start = from.get(partition) ?? 0;
    const first = start < (earliest.get(partition) ?? end) ? start : Math.max(start, latest.get(partition) ?? 0);
    if (first < end) lacking.set(partition, first);
  }
  return lacking;
}
