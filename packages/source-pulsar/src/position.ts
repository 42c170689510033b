import { type Position, SluiceError, z } from "@sluice/core";
import type { EmptyMark } from "./empty-mark.ts";
import type { MessageId } from "./message-id.ts";

const stored = z.object({
  version: z.literal(1),
  topic: z.string(),
  partitions: z.record(z.string(), z.object({ ledger: z.int(), entry: z.int(), batch: z.int() })),
  empty: z.record(z.string(), z.object({ ledger: z.int(), since: z.int() })).optional(),
  reset: z.array(z.int()).optional(),
});

/**
 * The last message read in each partition, by its number. The entry -1 stands before a ledger's first. A partition that
 * is not listed is read from its start.
 */
export interface PulsarPosition {
  readonly topic: string;
  readonly partitions: Readonly<Record<string, MessageId>>;
  /** For partitions that are not listed, what their loss shows by. */
  readonly empty?: Readonly<Record<string, EmptyMark>> | undefined;
  /** After a loss that was let pass: these partitions are read from their start in the batch that ends here. */
  readonly reset?: readonly number[] | undefined;
}

export function toPosition({ topic, partitions, empty = {}, reset = [] }: PulsarPosition): Position {
  const ids = Object.entries(partitions).map(([partition, { ledger, entry, batch }]) => [
    partition,
    { ledger, entry, batch },
  ]);
  const marks = Object.entries(empty).flatMap(([partition, { ledger, since }]) =>
    partition in partitions ? [] : [[partition, { ledger, since }]],
  );
  return {
    version: 1,
    topic,
    partitions: Object.fromEntries(ids),
    ...(marks.length > 0 && { empty: Object.fromEntries(marks) }),
    ...(reset.length > 0 && { reset }),
  };
}

export function fromPosition(position: Position): PulsarPosition {
  const parsed = stored.safeParse(position);
  if (parsed.success) return parsed.data;
  throw new SluiceError("data", "the stored position is not one in a Pulsar topic, or is from a newer Sluice", {
    remedy: "To start again on this input, give the outputs another checkpoint.",
  });
}
