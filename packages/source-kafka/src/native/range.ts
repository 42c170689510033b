import { keepSecret, type NativeSource, sql } from "@sluice/core";
import type { Offsets } from "../client/topic-client.ts";
import type { Security } from "../security.ts";

const LOGIN_MODULES = "org.apache.kafka.common.security";
/** As for our own client, a dead broker is reported within 30 s. */
const PATIENCE_MILLISECONDS = "20000";

export interface OffsetRange {
  readonly topic: string;
  readonly from: Offsets;
  readonly to: Offsets;
  readonly failOnDataLoss: boolean;
}

/** Spark's Kafka reader, over the range's committed messages. Nothing with a client's key, which stays on this machine. */
export function nativeRange(
  { brokers, ssl, sasl }: Security & { readonly brokers: readonly string[] },
  { topic, from, to, failOnDataLoss }: OffsetRange,
): NativeSource | undefined {
  const { ca, cert, key } = ssl || {};
  if (to.size === 0 || (cert ?? key) !== undefined) return undefined;
  const starts = [...to].map(([partition, end]) => [partition, Math.min(from.get(partition) ?? 0, end)] as const);
  const options = {
    // A partition that is added later belongs to a later range, which a subscription would refuse.
    assign: JSON.stringify({ [topic]: [...to.keys()] }),
    startingOffsets: JSON.stringify({ [topic]: Object.fromEntries(starts) }),
    endingOffsets: JSON.stringify({ [topic]: Object.fromEntries(to) }),
    failOnDataLoss: String(failOnDataLoss),
    "kafka.bootstrap.servers": brokers.join(),
    "kafka.isolation.level": "read_committed",
    "kafka.allow.auto.create.topics": "false",
    "kafka.request.timeout.ms": PATIENCE_MILLISECONDS,
    "kafka.default.api.timeout.ms": PATIENCE_MILLISECONDS,
    "kafka.security.protocol": `${sasl ? "SASL_" : ""}${ssl ? "SSL" : "PLAINTEXT"}`,
    ...(ca && { "kafka.ssl.truststore.type": "PEM", "kafka.ssl.truststore.certificates": ca }),
    ...(sasl && { "kafka.sasl.mechanism": sasl.mechanism.toUpperCase(), "kafka.sasl.jaas.config": jaasOf(sasl) }),
  };
  const source = { format: "kafka", paths: [], options };
  // Reading nothing still takes a login, so a cluster that cannot reach the brokers leaves the range to Node.
  const nothing = { ...source, options: { ...options, endingOffsets: options.startingOffsets } };
  return { ...source, unless: { source: nothing, where: sql`true`, why: "Spark reads past the end of a range" } };
}

function jaasOf({ mechanism, username, password }: NonNullable<Security["sasl"]>): string {
  const module = mechanism === "plain" ? "plain.PlainLoginModule" : "scram.ScramLoginModule";
  const escaped = (text: string): string =>
    text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n").replaceAll("\r", "\\r");
  const login = `username="${escaped(username)}" password="${keepSecret(escaped(password))}"`;
  return keepSecret(`${LOGIN_MODULES}.${module} required ${login};`);
}
