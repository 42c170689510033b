// A partition of which nothing has been read has no message to stand at, so the position names its first ledger. But a
// broker also drops a ledger that is still empty whenever it loads the topic, and keeps no record of which it was.
import type { Admin } from "./admin.ts";
import type { Ledger } from "./ledgers.ts";

const MILLISECONDS_PER_MINUTE = 60_000;

export interface EmptyMark {
  readonly ledger: number;
  /** No unread message is older than this, in milliseconds from 1970. */
  readonly since: number;
}

/** `ledgers` were listed after `time`. */
export function markOf(ledgers: readonly Ledger[], time: number, earlier?: EmptyMark): EmptyMark | undefined {
  const [first] = ledgers;
  const isEmpty = ledgers.every(({ entries }) => entries === 0);
  return first && { ledger: first.id, since: isEmpty ? time : (earlier?.since ?? 0) };
}

/** False if the marked ledger is still there, or retention cannot have deleted a message since. */
export async function mayHaveLost(
  { ledger, since }: EmptyMark,
  ledgers: readonly Ledger[],
  where: { readonly topic: string; readonly partition: string; readonly subscription: string | undefined },
  admin: Admin,
): Promise<boolean> {
  if (ledgers.some(({ id }) => id === ledger)) return false;
  const { bytes, subscriptions } = await admin.holdings(where.partition);
  if (where.subscription !== undefined && subscriptions.includes(where.subscription)) return false;
  const retention = await admin.retention(where.topic);
  if (retention === undefined) return true;
  const { retentionTimeInMinutes: minutes, retentionSizeInMB: megabytes } = retention;
  // Deleting for size never takes a partition below its limit.
  return (
    (minutes >= 0 && Date.now() - since >= minutes * MILLISECONDS_PER_MINUTE) ||
    (megabytes >= 0 && bytes >= megabytes * 2 ** 20)
  );
}
