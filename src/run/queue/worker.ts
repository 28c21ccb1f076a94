// Serves a study's runs from its queue, with this machine's own copy of the simulator.
import { setMaxListeners } from "node:events";
import { hostname } from "node:os";
import { setTimeout as delay } from "node:timers/promises";
import { WaitingError, Worker } from "bullmq";
import type { Redis } from "ioredis";
import { InputError, messageOf } from "../../core/messages/errors.js";
import { sortedBy } from "../../core/numerics/vectors.js";
import type { Executor } from "../execute.js";
import { differences, type Json } from "../journal/records.js";
import type { Job, Reply } from "../task.js";
import {
  ANNOUNCEMENT_SECONDS,
  claimKey,
  connect,
  PREFIX,
  queueName,
  redisTime,
  STUDIES,
  type Announcement,
} from "./connection.js";
import { Mailbox } from "./mailbox.js";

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

/** How long a worker that is leaving waits for Redis to take its finished runs, and then to close. */
const DELIVERY_MILLISECONDS = 10_000;
const CLOSING_MILLISECONDS = 2000;
const POLL_MILLISECONDS = 250;

/** Resolves, with the number of runs made, when the study finishes or `signal` aborts. */
export async function serveQueue(executor: Executor, options: WorkerOptions): Promise<number> {
  const { address, study, workers, lease, log } = options;
  const connection = await connect(address, options.signal, log);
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
  const name = queueName(study);
  const [running, delivering] = [new Set<Promise<unknown>>(), new Set<Promise<unknown>>()];
  let isConnected = true;
  const deliver = async (mailbox: Mailbox, jobId: string, reply: Reply) => {
    for (let attempt = 0; isConnected; attempt++) {
      try {
        return await mailbox.deliver(jobId, reply);
      } catch (error) {
        if (attempt === 0 && isConnected) log(`Redis refuses a finished run; trying again. ${messageOf(error)}`);
        await delay(POLL_MILLISECONDS);
      }
    }
  };
  /** False if the run is left to another worker. */
  const make = async (mailbox: Mailbox, jobId: string, job: Job) => {
    let reply: Reply;
    try {
      reply = await tracked(running, executor(job, stop.signal));
    } catch (error) {
      if (faults.length === 0)
        mailbox.notify(`The worker on ${hostname()} has stopped: ${messageOf(error)}`).catch(() => {});
      fail(error);
      return false;
    }
    if (!reply.ok && stop.signal.aborted) return false;
    made++;
    await tracked(delivering, deliver(mailbox, jobId, reply));
    return true;
  };
  /** A run that is handed out again after an outage may be finished, or still going on elsewhere. */
  const serve = async (mailbox: Mailbox, jobId: string, job: Job) => {
    while (!stop.signal.aborted) {
      const claiming = claim(connection, claimKey(name, jobId), lease);
      const [release, isWanted] = await Promise.all([claiming, mailbox.isWanted(jobId).catch(() => false)]);
      try {
        if (!isWanted) return true;
        if (release) return await make(mailbox, jobId, job);
      } finally {
        release?.();
      }
      await delay(POLL_MILLISECONDS);
    }
    return false;
  };
  const worker = new Worker<Job>(
    name,
    async (job, token) => {
      if (await serve(new Mailbox(connection, name, job.name), job.id!, job.data)) return;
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
  await Promise.allSettled(running);
  // By the next turn of the event loop, the last runs are on their way.
  await delay(0);
  await Promise.race([Promise.all(delivering), delay(DELIVERY_MILLISECONDS, undefined, { ref: false })]);
  if (delivering.size > 0) log(`Redis did not take ${delivering.size} finished runs, which will be made again.`);
  await Promise.race([closed, delay(CLOSING_MILLISECONDS, undefined, { ref: false })]);
  isConnected = false;
  void worker.disconnect().catch(() => {});
  connection.disconnect();
  if (faults.length > 0) throw faults[0];
  return made;
}

function tracked<Value>(pending: Set<Promise<unknown>>, promise: Promise<Value>): Promise<Value> {
  pending.add(promise);
  return promise.finally(() => pending.delete(promise));
}

/** Holds a claim until the function that it gives is called. Undefined if another holds it. */
async function claim(redis: Redis, key: string, lease: number): Promise<(() => void) | undefined> {
  if (!(await redis.set(key, hostname(), "EX", lease, "NX"))) return undefined;
  const renewal = setInterval(() => void redis.set(key, hostname(), "EX", lease).catch(() => {}), (1000 * lease) / 3);
  return () => {
    clearInterval(renewal);
    redis.del(key).catch(() => {});
  };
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
