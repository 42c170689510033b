import type * as Sdk from "@aws-sdk/client-s3";
import { codeOf, isRecord, isSluiceError, messageOf, SluiceError } from "@sluice/core";
import { notFound } from "../errors.ts";
import type { S3Settings } from "../settings.ts";

const CONNECT_MILLISECONDS = 5000;
const SILENCE_MILLISECONDS = 60_000;

export interface Connection {
  readonly sdk: typeof Sdk;
  readonly client: Sdk.S3Client;
}

export interface ObjectName {
  readonly Bucket: string;
  readonly Key: string;
}

export async function connect(settings: S3Settings): Promise<Connection> {
  const { endpoint, accessKeyId, secretAccessKey, sessionToken } = settings;
  if ((accessKeyId === undefined) !== (secretAccessKey === undefined)) {
    throw new SluiceError("config", "S3 needs accessKeyId and secretAccessKey together", {
      remedy: "Give both, or neither to use the standard AWS credential chain.",
    });
  }
  // The SDK's version is pinned, so its notice that later ones need a newer Node does not concern users.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  const sdk = await import("@aws-sdk/client-s3");
  const client = new sdk.S3Client({
    region: settings.region ?? (await new sdk.S3Client({}).config.region().catch(() => "us-east-1")),
    ...(endpoint !== undefined && { endpoint }),
    ...(accessKeyId && secretAccessKey && { credentials: { accessKeyId, secretAccessKey, sessionToken } }),
    forcePathStyle: settings.pathStyle ?? endpointOf(settings) !== undefined,
    followRegionRedirects: true,
    // Many compatible stores refuse the checksums that the SDK adds unasked.
    requestChecksumCalculation: "WHEN_REQUIRED",
    responseChecksumValidation: "WHEN_REQUIRED",
    requestHandler: { connectionTimeout: CONNECT_MILLISECONDS, socketTimeout: SILENCE_MILLISECONDS },
  });
  return { sdk, client };
}

/** The SDK reads these variables by itself. */
export function endpointOf({ endpoint }: S3Settings): string | undefined {
  return endpoint || process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL || undefined;
}

export function objectName(location: string): ObjectName {
  const [, Bucket, Key = ""] = /^[^:]+:\/\/([^/]+)\/?(.*)$/s.exec(location) ?? [];
  if (Bucket !== undefined) return { Bucket, Key };
  throw new SluiceError("config", `${location} names no bucket`, { remedy: "Write it as s3://BUCKET/PATH." });
}

export function statusOf(error: unknown): number | undefined {
  const status = isRecord(error) && isRecord(error.$metadata) ? error.$metadata.httpStatusCode : undefined;
  return typeof status === "number" ? status : undefined;
}

export function s3Error(verb: string, location: string, error: unknown, settings: S3Settings): SluiceError {
  if (isSluiceError(error)) return error;
  const [name, status] = [error instanceof Error ? error.name : "", statusOf(error)];
  if (name === "NoSuchKey") return notFound(location, error);
  const keysWrong = name === "CredentialsProviderError" || status === 401 || status === 403;
  const answered = status !== undefined || keysWrong;
  const why = status === undefined ? messageOf(error) || codeOf(error) : `${name} (${status}): ${messageOf(error)}`;
  const where = answered || settings.endpoint === undefined ? "" : ` at ${settings.endpoint}`;
  return new SluiceError("external", `cannot ${verb} ${location}${where}: ${why}`, {
    remedy: keysWrong
      ? "Check the keys under storage.s3 in sluice.yaml, or the AWS credentials in the environment, and their rights."
      : "Check the bucket, and the endpoint and region under storage.s3 in sluice.yaml.",
    transient: !answered || (status !== undefined && status >= 500 && status !== 501),
    cause: error,
  });
}
