import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { freePort, HOST } from "sluice-test-support/servers/loopback";
import { type Server, startServer } from "sluice-test-support/servers/server";
import { installSpark, startSpark } from "sluice-test-support/servers/spark";

const WORKERS = 2;
const EXECUTOR_MEMORY = "6g";

export interface Cluster {
  /** Of its Spark Connect server. */
  readonly url: string;
  /** How many tasks each worker's executor has finished. */
  finishedTasks(): Promise<number[]>;
}

/** A standalone master, workers of one core each and a Spark Connect server, which run while `work` does. */
export async function withCluster(work: (cluster: Cluster) => Promise<void>): Promise<void> {
  const started: Server[] = [];
  const start = async (role: Role, args: readonly string[]): Promise<Server> => {
    const server = await startDaemon(role, args);
    started.push(server);
    return server;
  };
  try {
    const port = await freePort();
    const master = `spark://${HOST}:${port}`;
    await start(MASTER, ["--port", String(port)]);
    const workers: Server[] = [];
    while (workers.length < WORKERS) {
      workers.push(await start(WORKER, ["--cores", "1", "--memory", EXECUTOR_MEMORY, "--work-dir", "work", master]));
    }
    const conf = { "spark.master": master, "spark.executor.memory": EXECUTOR_MEMORY, "spark.driver.memory": "2g" };
    const driver = await startSpark({ conf });
    if (driver === undefined) return;
    started.push(driver);
    await work({ url: driver.url, finishedTasks: () => Promise.all(workers.map(finishedTasks)) });
  } finally {
    for (const server of started.reverse()) await server.stop();
  }
}

interface Role {
  readonly name: string;
  readonly main: string;
  /** What it logs once it is ready. */
  readonly ready: string;
}

const MASTER: Role = { name: "spark-master", main: "org.apache.spark.deploy.master.Master", ready: "elected leader" };
const WORKER: Role = { name: "spark-worker", main: "org.apache.spark.deploy.worker.Worker", ready: "registered with" };

async function startDaemon({ name, main, ready }: Role, args: readonly string[]): Promise<Server> {
  const { home } = await installSpark();
  return startServer(name, async (folder) => ({
    command: join(home, "bin/spark-class"),
    args: [main, "--host", HOST, "--webui-port", String(await freePort()), ...args],
    env: {
      SPARK_HOME: home,
      SPARK_LOCAL_IP: HOST,
      SPARK_LOCAL_DIRS: join(folder, "scratch"),
      SPARK_DAEMON_MEMORY: "512m",
      SPARK_MASTER_OPTS: "-Dspark.master.rest.enabled=false",
    },
    ready: (log) => log.includes(ready),
  }));
}

async function finishedTasks({ folder }: Server): Promise<number> {
  const logs = (await readdir(join(folder, "work"), { recursive: true })).filter((path) => path.endsWith("stderr"));
  const texts = await Promise.all(logs.map((path) => readFile(join(folder, "work", path), "utf8")));
  return texts.join("").split("Finished task").length - 1;
}
