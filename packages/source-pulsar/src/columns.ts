import {
  avroPayload,
  bareAvroPayload,
  inferJsonPayload,
  jsonPayload,
  type MetadataColumn,
  type Payload,
  type Topic,
  type WrittenDatum,
} from "@sluice/codecs/messages";
import {
  type Dataset,
  type DeclaredSchema,
  parseSchema,
  SluiceError,
  type SourceRequest,
  Types,
  unknownName,
} from "@sluice/core";
import type { Admin, TopicSchema } from "./admin.ts";
import { encodeId, idText } from "./message-id.ts";
import type { Delivery } from "./transport/transport.ts";

const FORMATS = ["json", "avro", "binary"] as const;

export interface PulsarMessage extends Delivery {
  readonly partition: string;
}

const micros = (milliseconds: number | undefined): bigint | null =>
  milliseconds === undefined ? null : BigInt(milliseconds) * 1000n;

/** Flare's columns. */
const METADATA: readonly MetadataColumn<PulsarMessage>[] = [
  { name: "__key", type: Types.binary, read: ({ key }) => (key === undefined ? null : Buffer.from(key)) },
  { name: "__topic", type: Types.string, read: ({ partition }) => `persistent://${decodeURIComponent(partition)}` },
  { name: "__messageId", type: Types.binary, read: ({ id }) => encodeId(id) },
  { name: "__publishTime", type: Types.timestamp, read: ({ publishTime }) => micros(publishTime) },
  { name: "__eventTime", type: Types.timestamp, read: ({ eventTime }) => micros(eventTime) },
  {
    name: "__messageProperties",
    type: Types.map(Types.string, Types.string),
    read: ({ properties }) => Object.entries(properties).sort(),
  },
];

export function formatOf({ format, place }: Dataset): (typeof FORMATS)[number] | undefined {
  const known = FORMATS.find((each) => each === format);
  if (known !== undefined || format === undefined || format === "pulsar") return known;
  throw unknownName("format for a Pulsar topic", format, FORMATS, { place });
}

export interface TopicAccess {
  readonly path: string;
  readonly admin: Admin;
  everything(): AsyncIterable<readonly PulsarMessage[]>;
}

/** With a declared schema, the columns are known without the broker, which is asked only when messages are decoded. */
export async function topicOf(request: SourceRequest, access: TopicAccess): Promise<Topic<PulsarMessage>> {
  const shared = {
    name: `persistent://${decodeURIComponent(access.path)}`,
    positionOf: ({ partition, id }: PulsarMessage): string =>
      `${partition.slice(access.path.length + 1)} message ${idText(id)}`.trim(),
  };
  if (formatOf(request.dataset) === "binary") {
    return {
      ...shared,
      payload: undefined,
      metadata: [{ name: "value", type: Types.binary, read: ({ value }) => value }, ...METADATA],
    };
  }
  if (request.schema === undefined) return { ...shared, metadata: METADATA, payload: await payloadOf(request, access) };
  let payload: Payload<PulsarMessage> | undefined;
  const decode: Payload<PulsarMessage>["decode"] = async (...args) => {
    payload ??= await payloadOf(request, access);
    return payload.decode(...args);
  };
  return { ...shared, metadata: METADATA, payload: { schema: request.schema.fields, decode } };
}

async function payloadOf({ dataset, schema }: SourceRequest, access: TopicAccess): Promise<Payload<PulsarMessage>> {
  const { admin } = access;
  const latest = (await admin.schemas(access.path)).at(-1);
  const describesRecords = latest?.type === "AVRO" || latest?.type === "JSON";
  if (latest && !describesRecords && !["STRING", "BYTES", "NONE"].includes(latest.type)) {
    throw new SluiceError("unsupported", `the topic has a ${latest.type} schema`, {
      place: dataset.place,
      remedy: "Sluice decodes JSON and Avro. The format binary gives the bytes.",
    });
  }
  const declared = schema ?? (describesRecords ? parseSchema(asWritten(latest)) : undefined);
  if ((formatOf(dataset) ?? (latest?.type === "AVRO" ? "avro" : "json")) === "json") {
    return declared ? jsonPayload(declared.fields) : inferJsonPayload(access.everything());
  }
  if (declared && latest?.type === "AVRO") return versionedAvro(declared, admin, access.path);
  return bareAvroPayload(declared, { place: dataset.place, remedy: "Give the input or the topic an Avro schema." });
}

/** The versions are fetched anew for each batch, since a producer may have added one. */
function versionedAvro(declared: DeclaredSchema, admin: Admin, topic: string): Payload<PulsarMessage> {
  return {
    schema: declared.fields,
    async decode(...args) {
      const versions = await admin.schemas(topic);
      const byEntry = new Map<string, TopicSchema | undefined>();
      const writerOf = async ({ partition, id }: PulsarMessage): Promise<TopicSchema | undefined> => {
        if (versions.length === 1) return versions[0];
        const key = `${partition} ${id.ledger} ${id.entry}`;
        if (!byEntry.has(key)) {
          // Neither transport tells which version wrote a message.
          const version = (await admin.entry(partition, id)).schemaVersion;
          byEntry.set(
            key,
            versions.find((each) => each.version === version),
          );
        }
        return byEntry.get(key);
      };
      const datumOf = async (message: PulsarMessage): Promise<WrittenDatum> => {
        const writer = await writerOf(message);
        return writer
          ? { bytes: message.value ?? new Uint8Array(0), writerSchema: writer.data }
          : { reason: "it names no version of the topic's schema" };
      };
      return avroPayload(declared, datumOf).decode(...args);
    },
  };
}

/** In JSON a time is whatever number the producer chose, and Spark would take it for seconds, so it stays a number. */
function asWritten({ type, data }: TopicSchema): unknown {
  return JSON.parse(data, (key, value: unknown) =>
    type === "JSON" && key === "logicalType" && value !== "decimal" ? undefined : value,
  );
}
