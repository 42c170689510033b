import { startSpark } from "sluice-test-support/servers/spark";
import type { Measured } from "../measure.ts";
import { atMost, mustAgree, note, show } from "../report.ts";
import { withCluster } from "../spark-cluster.ts";
import { scans } from "../workspace.ts";
import { fromFiles } from "./soda.ts";

/** The server is already up, as a cluster would be, so only the Node process is measured. */
async function checksOn(url: string, count: number, label: string): Promise<Measured> {
  const file = await scans(count);
  const engine = { engine: "spark", engines: { spark: { url } } };
  const measured = await fromFiles("checks.yaml", file, { digest: true, engine });
  mustAgree("the engines' rows", measured.rows, (await fromFiles("checks.yaml", file, { digest: true })).rows);
  show(`checks.yaml, ${count.toLocaleString("en")} scans, ${label}`, measured);
  return measured;
}

export async function onSpark(): Promise<void> {
  const spark = await startSpark({ conf: { "spark.driver.memory": "4g" } });
  if (spark === undefined) return;
  const measured = await checksOn(spark.url, 20_000, "first run").finally(() => spark.stop());
  atMost("the Node process's peak, MB", measured.megabytes, 250);
}

export function cluster(): Promise<void> {
  return withCluster(async ({ url, finishedTasks }) => {
    await checksOn(url, 20_000, "first run");
    await checksOn(url, 20_000, "second run");
    atMost("the Node process's peak, MB", (await checksOn(url, 200_000, "third run")).megabytes, 250);
    const tasks = await finishedTasks();
    note("tasks that each worker finished", tasks.join(" and "));
    atMost("idle workers", tasks.filter((count) => count === 0).length, 0);
  });
}
