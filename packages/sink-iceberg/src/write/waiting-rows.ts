import { columnBytes, type KeyGroup } from "@sluice/codecs/columns";
import type { IndexedBatch } from "@sluice/core";

/** What the objects of a share take. */
const SHARE_BYTES = 300;

/** The rows that one partition has in one batch. */
export interface Share {
  readonly batch: IndexedBatch;
  readonly group: KeyGroup;
}

/** Rows that stay in their batches, so that their partitions need no file yet. */
export class WaitingRows {
  /** A batch counts whole, however few of its rows wait. */
  heldBytes = 0;
  readonly #partitions = new Map<string, Share[]>();
  #lastBatch: IndexedBatch | undefined;

  has(id: string): boolean {
    return this.#partitions.has(id);
  }

  add(batch: IndexedBatch, group: KeyGroup): void {
    if (batch !== this.#lastBatch) this.heldBytes += batchBytes(batch);
    this.#lastBatch = batch;
    this.heldBytes += SHARE_BYTES;
    const shares = this.#partitions.get(group.id);
    if (shares) shares.push({ batch, group });
    else this.#partitions.set(group.id, [{ batch, group }]);
  }

  /** Each partition's id and its shares, in the order that they came. Nothing waits afterwards. */
  take(): [id: string, shares: Share[]][] {
    const all = [...this.#partitions];
    this.#partitions.clear();
    this.#lastBatch = undefined;
    this.heldBytes = 0;
    return all;
  }
}

/** With its indices and the groups' row numbers, at 4 bytes each, and its rows' sizes, at 8. */
function batchBytes({ columns, length }: IndexedBatch): number {
  const indexings = new Set(columns.flatMap(({ indices }) => (indices ? [indices] : []))).size;
  return columns.reduce((sum, { values }) => sum + columnBytes(values), length * (4 * indexings + 12));
}
