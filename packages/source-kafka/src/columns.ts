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
import { type DeclaredSchema, parseSchema, SluiceError, type SourceRequest, Types, unknownName } from "@sluice/core";
import type { FetchedRecord } from "./client/committed.ts";
import { SchemaRegistry } from "./schema-registry.ts";
import type { DepotSettings, InputOptions } from "./settings.ts";

/** A zero byte, then the schema's id. */
const CONFLUENT_HEADER_BYTES = 5;
const FORMATS = ["json", "avro", "binary"] as const;
/** Beside a message's own fields, Spark's names would be taken too often, so they get the prefix that Pulsar's have. */
export const METADATA_PREFIX = "__";

export interface KafkaMessage extends FetchedRecord {
  readonly partition: number;
}

export type Format = (typeof FORMATS)[number];

/** Flare's `kafkajson` with no schema leaves `key` and `value` as bytes, for SQL to cast. */
export function formatOf({ dataset, schema }: SourceRequest): Format {
  const given = dataset.format ?? "json";
  if (given === "kafka" || (given === "kafkajson" && schema === undefined)) return "binary";
  const format = FORMATS.find((each) => each === given.replace(/^kafka/, ""));
  if (format === undefined) throw unknownName("format for a Kafka topic", given, FORMATS, { place: dataset.place });
  return format;
}

export async function topicOf(
  request: SourceRequest,
  depot: DepotSettings,
  options: InputOptions,
  everything: () => AsyncIterable<readonly KafkaMessage[]>,
): Promise<Topic<KafkaMessage>> {
  const name = request.dataset.name ?? "";
  const positionOf = ({ partition, offset }: KafkaMessage): string => `partition ${partition} offset ${offset}`;
  const format = formatOf(request);
  if (format === "binary") return { name, positionOf, payload: undefined, metadata: sparkColumns(name) };
  const metadata = sparkColumns(name).flatMap((column) =>
    column.name === "value" ? [] : [{ ...column, name: METADATA_PREFIX + column.name }],
  );
  if (format === "avro") return { name, positionOf, metadata, payload: await avroOf(request, depot, options) };
  return {
    name,
    positionOf,
    metadata,
    payload: request.schema ? jsonPayload(request.schema.fields) : await inferJsonPayload(everything()),
  };
}

function sparkColumns(topic: string): MetadataColumn<KafkaMessage>[] {
  return [
    { name: "key", type: Types.binary, read: ({ key }) => key },
    { name: "value", type: Types.binary, read: ({ value }) => value },
    { name: "topic", type: Types.string, read: () => topic },
    { name: "partition", type: Types.int, read: ({ partition }) => partition },
    { name: "offset", type: Types.bigint, read: ({ offset }) => BigInt(offset) },
    {
      name: "timestamp",
      type: Types.timestamp,
      read: ({ timestamp }) => (timestamp === undefined ? null : BigInt(timestamp) * 1000n),
    },
    { name: "timestampType", type: Types.int, read: ({ batchContext }) => batchContext?.timestampType ?? -1 },
  ];
}

/** With a registry, each message names the schema that wrote it. Without one, messages are bare records. */
async function avroOf(
  { dataset, schema }: SourceRequest,
  depot: DepotSettings,
  options: InputOptions,
): Promise<Payload<KafkaMessage>> {
  const { place } = dataset;
  if (depot.schemaRegistryUrl === undefined) {
    return bareAvroPayload(schema, {
      place,
      remedy: 'Give the input an Avro schema, or the depot a "schemaRegistryUrl".',
    });
  }
  const registry = new SchemaRegistry(depot.schemaRegistryUrl);
  const registered = async (): Promise<DeclaredSchema> => {
    const { schemaId, schemaSubject = `${dataset.name}-value` } = options;
    const text = await (schemaId === undefined ? registry.latest(schemaSubject) : registry.byId(schemaId));
    if (text !== undefined) return parseSchema(text);
    throw new SluiceError(
      "config",
      `the schema registry has no ${schemaId === undefined ? `subject "${schemaSubject}"` : `schema ${schemaId}`}`,
      {
        place,
        remedy: 'Set the option "schemaSubject" or "schemaId", or give the input a schema.',
      },
    );
  };
  return avroPayload(schema ?? (await registered()), async ({ value }): Promise<WrittenDatum> => {
    if (value === null || value.length < CONFLUENT_HEADER_BYTES || value[0] !== 0)
      return { reason: "it does not begin with a schema id" };
    const id = value.readInt32BE(1);
    const writerSchema = await registry.byId(id);
    return writerSchema === undefined
      ? { reason: `the registry has no schema ${id}` }
      : { bytes: value.subarray(CONFLUENT_HEADER_BYTES), writerSchema };
  });
}
