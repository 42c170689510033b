import type { NativeSource, NativeTarget } from "@sluice/core";
import { type Cluster, isLoopback } from "../settings.ts";

/** Spark passes over such a file even when it is named, and Hadoop takes a colon in a path for a scheme's. */
const UNREADABLE_PATH = /\/[._][^/]*$|\._COPYING_$|^\/.*:/;
/** The options of Spark's JDBC and Kafka readers that name servers. */
const SERVER_OPTIONS = ["url", "kafka.bootstrap.servers"];
const S3_ENDPOINT = /^fs\.s3a\..*\.endpoint$/;
const SECRET = /^(fs\.s3a\..*\.secret\.key|kafka\.sasl\.jaas\.config|password)$/;

type Place = Pick<NativeSource, "paths" | "options">;

/** Why Spark cannot be left to read this, if it cannot. */
export function cannotRead(source: NativeSource, cluster: Cluster): string | undefined {
  if (source.paths.some((path) => UNREADABLE_PATH.test(path))) return "Spark cannot read a file of that name";
  return outOfReach(source, cluster);
}

export function cannotWrite({ path = "", options }: NativeTarget, cluster: Cluster): string | undefined {
  if (/^\/.*:/.test(path)) return "Spark cannot write a folder of that name";
  return outOfReach({ paths: [path], options }, cluster);
}

function outOfReach({ paths, options }: Place, cluster: Cluster): string | undefined {
  if (!cluster.localFiles && paths.some((path) => path.startsWith("/")))
    return "the cluster does not see this machine's files";
  if (cluster.isLoopback) return undefined;
  if (hostsIn(options).some(isLoopback)) return "its server is on this machine, and the cluster is not";
  return cluster.tls === undefined && Object.keys(options).some((key) => SECRET.test(key))
    ? "its credentials would travel to the cluster without TLS"
    : undefined;
}

function hostsIn(options: Place["options"]): string[] {
  return Object.entries(options).flatMap(([key, value]) => {
    if (S3_ENDPOINT.test(key)) return URL.canParse(value) ? [new URL(value).hostname] : [];
    return SERVER_OPTIONS.includes(key) ? (value.match(/\[[^\]]*\]|[\w.-]+(?=:\d)/g) ?? []) : [];
  });
}
