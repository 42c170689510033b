import type { CompletedPart } from "@aws-sdk/client-s3";
import type { Content } from "../storage.ts";
import type { Connection, ObjectName } from "./client.ts";

/** S3 refuses a smaller part, unless it is the last. */
export const LEAST_PART_BYTES: number = 5 << 20;
const PART_BYTES = 8 << 20;
/** An upload has at most 10,000 parts, so they double in size after each so many. */
const PARTS_OF_ONE_SIZE = 1000;
const PARTS_IN_FLIGHT = 4;
const COPY_PART_BYTES = 1 << 30;

type SendPart = (part: { UploadId: string | undefined; PartNumber: number }) => Promise<string | undefined>;

/** One request for a small object, and a multipart upload for a large one. Returns the size. */
export async function upload(connection: Connection, name: ObjectName, content: Content): Promise<number> {
  const { sdk, client } = connection;
  const parts = partsOf(content);
  const { value: first = Buffer.alloc(0) } = await parts.next();
  if (first.length < PART_BYTES) {
    await client.send(new sdk.PutObjectCommand({ ...name, Body: first }));
    return first.length;
  }
  let size = 0;
  const sender = (Body: Buffer): SendPart => {
    size += Body.length;
    return partSender(connection, name, Body);
  };
  async function* senders(): AsyncGenerator<SendPart> {
    yield sender(first);
    for await (const part of parts) yield sender(part);
  }
  await inParts(connection, name, senders()).finally(() => parts.return(undefined));
  return size;
}

/** Copies `size` bytes inside the store: the whole object, or with `tail`, its start, which that then follows. */
export async function copy(
  connection: Connection,
  from: ObjectName,
  to: ObjectName,
  size: number,
  tail?: Uint8Array,
): Promise<void> {
  const { sdk, client } = connection;
  const CopySource = [from.Bucket, ...from.Key.split("/")].map(encodeURIComponent).join("/");
  if (size <= COPY_PART_BYTES && tail === undefined) {
    await client.send(new sdk.CopyObjectCommand({ ...to, CopySource }));
    return;
  }
  // Parts of one size, so that none is too small for the tail to follow it.
  const length = Math.ceil(size / COPY_PART_BYTES);
  const each = Math.ceil(size / length);
  const senders = Array.from({ length }, (_, at): SendPart => {
    const CopySourceRange = `bytes=${at * each}-${Math.min((at + 1) * each, size) - 1}`;
    return async (part) => {
      const copied = await client.send(new sdk.UploadPartCopyCommand({ ...to, ...part, CopySource, CopySourceRange }));
      return copied.CopyPartResult?.ETag;
    };
  });
  await inParts(connection, to, tail === undefined ? senders : [...senders, partSender(connection, to, tail)]);
}

function partSender({ sdk, client }: Connection, name: ObjectName, Body: Uint8Array): SendPart {
  return async (part) => (await client.send(new sdk.UploadPartCommand({ ...name, ...part, Body }))).ETag;
}

async function inParts(
  { sdk, client }: Connection,
  name: ObjectName,
  senders: AsyncIterable<SendPart> | Iterable<SendPart>,
): Promise<void> {
  const { UploadId } = await client.send(new sdk.CreateMultipartUploadCommand(name));
  const sent: Promise<CompletedPart>[] = [];
  try {
    for await (const send of senders) {
      const PartNumber = sent.length + 1;
      const part = send({ UploadId, PartNumber }).then((ETag) => ({ ETag, PartNumber }));
      // A failure is met below, when this part's turn comes.
      part.catch(() => {});
      sent.push(part);
      await sent[sent.length - PARTS_IN_FLIGHT];
    }
    const MultipartUpload = { Parts: await Promise.all(sent) };
    await client.send(new sdk.CompleteMultipartUploadCommand({ ...name, UploadId, MultipartUpload }));
  } catch (error) {
    await Promise.allSettled(sent);
    await client.send(new sdk.AbortMultipartUploadCommand({ ...name, UploadId })).catch(() => {});
    throw error;
  }
}

async function* partsOf(content: Content): AsyncGenerator<Buffer, undefined> {
  const bytes = typeof content === "string" ? Buffer.from(content) : content;
  let held: Uint8Array[] = [];
  let [heldBytes, count] = [0, 0];
  for await (let piece of bytes instanceof Uint8Array ? [bytes] : bytes) {
    for (;;) {
      const room = PART_BYTES * 2 ** Math.floor(count / PARTS_OF_ONE_SIZE) - heldBytes;
      if (piece.length < room) break;
      yield Buffer.concat([...held, piece.subarray(0, room)]);
      [held, heldBytes, piece] = [[], 0, piece.subarray(room)];
      count++;
    }
    held.push(piece);
    heldBytes += piece.length;
  }
  if (heldBytes > 0) yield Buffer.concat(held);
}
