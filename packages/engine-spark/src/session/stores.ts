import { type Context, isSluiceError, type NativeSource, type Project, SluiceError } from "@sluice/core";
import type { Client } from "../connect/client.ts";
import { plainPaths, thrownIn } from "../connect/failure.ts";
import { plans } from "../connect/plans.ts";

/** Hadoop would go on trying a store that does not answer for many minutes. */
const ANSWER_SECONDS = 30;
/** For so long, a store that gave no answer is not asked again: each batch would wait for it. */
const SILENCE_MS = 600_000;
const STORE = /^[\w+.-]+:\/\/[^/]+/;

/** When each store last gave no answer. */
const silences = new WeakMap<Project, Map<string, number>>();

/** Throws, within a bounded time, if the path is in an object store that the cluster cannot look into. It need not exist. */
export async function checkStore(
  client: Client,
  path: string | undefined,
  options: NativeSource["options"],
  { project }: Context,
): Promise<void> {
  const store = STORE.exec(path ?? "")?.[0];
  if (path === undefined || store === undefined) return;
  const silent = silences.get(project) ?? new Map<string, number>();
  silences.set(project, silent);
  if (Date.now() - (silent.get(store) ?? 0) > SILENCE_MS) {
    const settings = Object.fromEntries(Object.entries(options).filter(([key]) => key.startsWith("fs.")));
    try {
      await client.schema(plans.read({ format: "text", paths: [path], options: settings }), ANSWER_SECONDS * 1000);
      return;
    } catch (error) {
      if (thrownIn(error)[0]?.condition === "PATH_NOT_FOUND") return;
      if (!isSluiceError(error) || !error.details.transient) throw error;
    }
    // If it is Spark itself that does not answer, this fails too.
    await client.schema(plans.empty([]));
    silent.set(store, Date.now());
  }
  throw new SluiceError("external", `the Spark cluster gets no answer from ${plainPaths(store)}`, {
    remedy: "Check that it can reach the endpoint, and that it has the AWS SDK that its hadoop-aws needs.",
  });
}
