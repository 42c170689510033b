import { expect, it } from "vitest";
import { cannotRead, cannotWrite } from "../src/session/reach.ts";

const KEYS = { "fs.s3a.bucket.b.access.key": "id", "fs.s3a.bucket.b.secret.key": "secret" };
const NEAR = { "fs.s3a.bucket.b.endpoint": "http://localhost" };

it.each([
  ["keys for a remote cluster without TLS", KEYS, {}, "its credentials would travel to the cluster without TLS"],
  ["a password likewise", { password: "secret" }, {}, "its credentials would travel to the cluster without TLS"],
  ["keys for a remote cluster with TLS", KEYS, { tls: {} }, undefined],
  ["keys for a cluster on this machine", { ...KEYS, ...NEAR }, { isLoopback: true }, undefined],
  ["no keys", {}, {}, undefined],
  ["a store on this machine", NEAR, { tls: {} }, "its server is on this machine, and the cluster is not"],
])("decides whether Spark may reach a server, given %s", (_, options, cluster, why) => {
  expect(cannotRead({ format: "parquet", paths: ["s3a://b/a"], options }, cluster)).toBe(why);
  expect(cannotWrite({ format: "parquet", path: "s3a://b/a", options }, cluster)).toBe(why);
});
