import { expect, it } from "vitest";
import { nativeFiles, nativeFolder, storageFor } from "../src/index.ts";

const s3 = { endpoint: "http://127.0.0.1:9000", accessKeyId: "an-id", secretAccessKey: "a-secret" };
const at = (location, settings = s3) => ({ storage: storageFor(location, { s3: settings }), location });

it("gives each set of settings a scheme of its own, for that bucket alone", () => {
  const [one, other] = [s3, { ...s3, secretAccessKey: "another" }].map((each) =>
    nativeFolder(at("s3://b/a %20", each)),
  );
  expect(one.path).toMatch(/^s3a-\w+:\/\/b\/a %20$/);
  expect(other.path).not.toBe(one.path);
  expect(one.options).toMatchObject({
    "fs.s3a.bucket.b.endpoint": s3.endpoint,
    "fs.s3a.bucket.b.secret.key": "a-secret",
  });
});

it.each(["s3://b/a*", "s3://b/{a}", "/data/[a]", "s3://b/a//c", "s3://b/a/../c", "s3://B_b/a"])(
  "does not name %s, which Hadoop would take for something else",
  (location) => expect(nativeFiles([at("s3://b/plain"), at(location)])).toBeUndefined(),
);
