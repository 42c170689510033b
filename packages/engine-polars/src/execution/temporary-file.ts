import { randomUUID } from "node:crypto";
import { openSync, unlinkSync, writevSync } from "node:fs";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A new file that loses its name as soon as it is open, so it is gone on `close`, and also if the process is killed. */
export async function anonymousFile(): Promise<FileHandle> {
  const path = freshPath();
  const file = await open(path, "wx+", 0o600);
  await unlink(path);
  return file;
}

/** The descriptor of such a file. */
export function anonymousFileSync(): number {
  const path = freshPath();
  const file = openSync(path, "wx+", 0o600);
  unlinkSync(path);
  return file;
}

function freshPath(): string {
  return join(tmpdir(), `sluice-${randomUUID()}.arrows`);
}

export async function readExactly(file: FileHandle, position: number, size: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafeSlow(size), 0, size, position);
  if (bytesRead < size) throw new Error("a temporary file was cut short");
  return buffer;
}

/** Returns how many bytes they have. */
export function writeParts(file: number, parts: readonly Uint8Array[], position: number): number {
  const size = parts.reduce((sum, part) => sum + part.length, 0);
  if (writevSync(file, parts, position) < size) throw new Error("the disk is full");
  return size;
}
