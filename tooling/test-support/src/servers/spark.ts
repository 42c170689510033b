import { delimiter, join } from "node:path";
import { unavailable } from "../availability.ts";
import { mustRun } from "../processes.ts";
import { virtualEnvironment } from "../python.ts";
import { ICEBERG_VERSION, JVM_FLAGS, mavenClassPath } from "./java.ts";
import { accepts, freePort, HOST } from "./loopback.ts";
import type { S3Server } from "./s3.ts";
import { assignments, type Server, type Settings, startServer } from "./server.ts";

const ICEBERG_RUNTIME = `org.apache.iceberg:iceberg-spark-runtime-4.1_2.13:${ICEBERG_VERSION}`;
/** At the version of Spark's own Hadoop jars, with the few modules of the AWS SDK that it needs in place of the bundle. */
const S3A = [
  "org.apache.hadoop:hadoop-aws:3.4.2!",
  ...["s3", "s3-transfer-manager", "sts", "kms", "apache-client"].map((name) => `software.amazon.awssdk:${name}`),
];
const AWS_SDK = "software.amazon.awssdk:bom:2.59.7";

export interface SparkServer extends Server {
  /** `sc://HOST:PORT` */
  readonly url: string;
  readonly port: number;
  /** The folder of the Hadoop catalog `local`. */
  readonly warehouse: string;
}

export interface SparkOptions {
  /** Whole keys, such as `spark.sql.ansi.enabled`. */
  readonly conf?: Settings;
  /** Maven coordinates, added to the class path with their dependencies. Iceberg's runtime is always there. */
  readonly jars?: readonly string[];
  /** The JVM's own. */
  readonly timeZone?: string;
  /** What `startS3` returned. It adds s3a, with that endpoint and those keys as the cluster's own. */
  readonly s3?: Pick<S3Server, "endpoint" | "region" | "accessKeyId" | "secretAccessKey"> | undefined;
}

/** A Spark Connect server with two local cores, unless `conf` names a `spark.master`. */
export async function startSpark({
  conf,
  jars = [],
  timeZone = "UTC",
  s3,
}: SparkOptions = {}): Promise<SparkServer | undefined> {
  const spark = await install(jars, s3 !== undefined).catch((error: unknown) => unavailable("Spark", String(error)));
  if (spark === undefined) return undefined;
  const port = await freePort();
  const server = await startServer("spark", async (folder) => {
    const settings = assignments({
      "spark.master": "local[2]",
      "spark.connect.grpc.binding.address": HOST,
      "spark.connect.grpc.binding.port": port,
      "spark.driver.host": HOST,
      "spark.driver.bindAddress": HOST,
      "spark.driver.memory": "768m",
      "spark.ui.enabled": false,
      "spark.local.dir": join(folder, "scratch"),
      "spark.sql.shuffle.partitions": 2,
      "spark.sql.session.timeZone": "UTC",
      "spark.sql.warehouse.dir": join(folder, "spark-warehouse"),
      "spark.sql.extensions": "org.apache.iceberg.spark.extensions.IcebergSparkSessionExtensions",
      "spark.sql.catalog.local": "org.apache.iceberg.spark.SparkCatalog",
      "spark.sql.catalog.local.type": "hadoop",
      "spark.sql.catalog.local.warehouse": join(folder, "warehouse"),
      ...(s3 && {
        "spark.hadoop.fs.s3a.endpoint": s3.endpoint,
        "spark.hadoop.fs.s3a.endpoint.region": s3.region,
        "spark.hadoop.fs.s3a.path.style.access": true,
        "spark.hadoop.fs.s3a.aws.credentials.provider": "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider",
        "spark.hadoop.fs.s3a.access.key": s3.accessKeyId,
        "spark.hadoop.fs.s3a.secret.key": s3.secretAccessKey,
      }),
      ...conf,
    });
    return {
      command: join(spark.home, "bin/spark-submit"),
      args: [
        ...["--driver-java-options", JVM_FLAGS.join(" ")],
        ...["--driver-class-path", spark.classPath, ...settings.flatMap((setting) => ["--conf", setting])],
        ...["--class", "org.apache.spark.sql.connect.service.SparkConnectServer", "spark-internal"],
      ],
      env: { SPARK_HOME: spark.home, SPARK_LOCAL_IP: HOST, PYSPARK_PYTHON: spark.python, TZ: timeZone },
      ready: () => accepts(port),
    };
  });
  return { ...server, url: `sc://${HOST}:${port}`, port, warehouse: join(server.folder, "warehouse") };
}

async function install(
  jars: readonly string[],
  s3a: boolean,
): Promise<{ home: string; python: string; classPath: string }> {
  const classPaths = [await mavenClassPath("spark-iceberg", [ICEBERG_RUNTIME])];
  if (jars.length > 0) classPaths.push(await mavenClassPath("spark-jars", jars));
  const { home, python } = await installSpark();
  // The SDK brings another Netty and another SLF4J, over which Spark's own must win.
  if (s3a) classPaths.push(join(home, "jars", "*"), await mavenClassPath("spark-s3a", S3A, AWS_SDK));
  return { home, python, classPath: classPaths.join(delimiter) };
}

export async function installSpark(): Promise<{ home: string; python: string }> {
  const { executable } = await virtualEnvironment("spark", ["pyspark==4.1.4"]);
  const packages = await mustRun(executable, ["-c", "import sysconfig; print(sysconfig.get_path('purelib'))"]);
  return { home: join(packages.trim(), "pyspark"), python: executable };
}
