export {
  avroPayload,
  bareAvroPayload,
  inferJsonPayload,
  jsonPayload,
  type Payload,
  type WrittenDatum,
} from "./payloads.ts";
export { dataLoss, startingTime } from "./positions.ts";
export { type Message, type MetadataColumn, type Topic, topicRelation, topicSchema } from "./topic-relation.ts";
