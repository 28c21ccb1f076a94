// Serves a study's runs from its queue, with this machine's own copy of the simulator.
import { setMaxListeners } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { WaitingError, Worker } from "bullmq";
import type { Redis } from "ioredis";
import { InputError } from "../../core/messages/errors.js";
import { sortedBy } from "../../core/numerics/vectors.js";
import type { Executor } from "../execute.js";
import { differences, type Json } from "../journal/records.js";
import type { Job, Reply } from "../task.js";
import {
  ANNOUNCEMENT_SECONDS,
  connect,
  PREFIX,
  queueName,
  redisTime,
  STUDIES,
  type Announcement,
} from "./connection.js";

export interface WorkerOptions {
  readonly address: string;
  readonly study: Json;
  readonly workers: number;
  /** Seconds of silence after which this worker's runs go to another. */
  readonly lease: number;
  /** Seconds to wait for this study when only other studies are running. */
  readonly wait: number;
  readonly signal: AbortSignal;
  readonly log: (message: string) => void;
}

/** A run that takes down this many workers is failed, before it takes down them all. */
const MOST_LOSSES = 5;

/** JSON would turn NaN into null and a typed array into an object, and so change the reason or the value. */
function forTransport(reply: Reply): Reply {
  const plain = (_: string, value: unknown) => {
    if (ArrayBuffer.isView(value)) return Array.from(value as Float64Array);
    return typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value)) ? String(value) : value;
  };
  if (reply.ok && typeof reply.answer === "number" && !Number.isFinite(reply.answer)) {
    return { ok: false, reason: `the value is ${reply.answer}, not a finite number` };
  }
  return JSON.parse(JSON.stringify(reply, plain)) as Reply;
}

/** Resolves, with the number of runs made, when the study finishes or `signal` aborts. */
export async function serveQueue(executor: Executor, options: WorkerOptions): Promise<number> {
  const { address, study, workers, lease, log } = options;
  const connection = await connect(address, log);
  const stop = new AbortController();
  setMaxListeners(0, stop.signal);
  options.signal.addEventListener("abort", () => stop.abort());
  if (options.signal.aborted) stop.abort();
  const stopped = new Promise<void>((resolve) =>
    stop.signal.aborted ? resolve() : (stop.signal.onabort = () => resolve()),
  );
  const faults: unknown[] = [];
  const fail = (error: unknown) => {
    faults.push(error);
    stop.abort();
  };

  let made = 0;
  const running = new Set<Promise<unknown>>();
  const worker = new Worker<Job, Reply>(
    queueName(study),
    async (job, token) => {
      const attempt = executor(job.data, stop.signal).catch(fail);
      running.add(attempt);
      const reply = await attempt;
      running.delete(attempt);
      if (reply && (reply.ok || !stop.signal.aborted)) {
        made++;
        return forTransport(reply);
      }
      // The fault is this worker's and not the run's, so another worker gets it.
      await job.moveToWait(token);
      throw new WaitingError();
    },
    {
      connection,
      prefix: PREFIX,
      concurrency: workers,
      lockDuration: 1000 * lease,
      stalledInterval: 500 * lease,
      maxStalledCount: MOST_LOSSES - 1,
    },
  );
  // An outage is reported once, by the connection.
  worker.on("error", () => {});
  const closed = stopped.then(() => worker.close());

  await Promise.race([stopped, watchStudy(connection, options, () => made > 0, stop.signal).catch(fail)]);
  stop.abort();
  await Promise.all(running);
  await Promise.race([closed, delay(2000, undefined, { ref: false })]);
  void worker.disconnect().catch(() => {});
  connection.disconnect();
  if (faults.length > 0) throw faults[0];
  return made;
}

/** Returns when the study has finished. It throws if others are running and this one never turns up. */
async function watchStudy(
  redis: Redis,
  { study, wait, log }: WorkerOptions,
  hasServed: () => boolean,
  signal: AbortSignal,
) {
  const name = queueName(study);
  const began = await redisTime(redis);
  let strangersSince: number | undefined;
  let hasMet = false;
  for (let look = 0; !signal.aborted; look++) {
    const seen = await Promise.all([redis.hgetall(STUDIES), redisTime(redis)]).catch(() => undefined);
    const [entries, now] = seen ?? [{}, began];
    const all = Object.entries(entries).map(([key, text]) => ({ key, ...(JSON.parse(text) as Announcement) }));
    const live = all.filter(({ finished, time }) => !finished && now - time < ANNOUNCEMENT_SECONDS);
    const isOurs = ({ key }: { key: string }) => key.startsWith(`${name}:`);
    if (live.some(isOurs)) hasMet = true;
    else if (all.some((one) => isOurs(one) && one.finished && one.time >= began && (hasMet || hasServed()))) return;
    else if (look === 0) log("Waiting for the study to be started with: stillpoint run STUDY --queue ADDRESS");

    const strangers = hasMet || hasServed() ? [] : live.map((other) => differences(other.study, study));
    if (strangers.length > 0) strangersSince ??= now;
    if (strangers.length > 0 && now - strangersSince! >= wait) {
      const [nearest] = sortedBy(strangers, (changes) => changes.length);
      throw new InputError(
        `This study is different from any on the queue. From the nearest one to this: ${nearest.join("; ")}. ` +
          "Copy the study's files again; or, if it has yet to start, give a longer --wait.",
      );
    }
    await delay(500, undefined, { signal }).catch(() => {});
  }
}
