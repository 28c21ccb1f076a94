// Hands a study's runs to workers on other machines. The journal stays the record: Redis may lose all that it has.
import { setTimeout as delay } from "node:timers/promises";
import type { Redis } from "ioredis";
import { Queue, QueueEvents } from "bullmq";
import type { Executor, Simulator } from "../execute.js";
import { digest, type Json } from "../journal/records.js";
import type { Job, Reply } from "../task.js";
import {
  claimKey,
  connect,
  PREFIX,
  promptly,
  queueName,
  redisTime,
  STUDIES,
  unreachable,
  type Announcement,
} from "./connection.js";
import { Mailbox } from "./mailbox.js";

const PATROL_MILLISECONDS = 2000;
/** The user is told of a wait, for a worker or for Redis, that lasts so many patrols. */
const PATROLS_BEFORE_NOTICE = 5;
/** No worker still waits to hear of a study whose announcement is a day old. */
const ANNOUNCEMENT_KEPT_SECONDS = 86_400;

export interface QueueOptions {
  readonly address: string;
  /** What a worker's copy of the study must equal. */
  readonly study: Json;
  /** Tells this journal's runs from those of another with the same study. */
  readonly owner: string;
  readonly isFinished: () => boolean;
  readonly signal: AbortSignal;
  readonly log: (message: string) => void;
}

export async function queueSimulator(options: QueueOptions): Promise<Simulator> {
  const { address, study, owner, isFinished, log } = options;
  const connection = await connect(address, options.signal, log);
  const [name, coordinator] = [queueName(study), digest(owner, 8)];
  const mailbox = new Mailbox(connection, name, coordinator);
  const ignore = () => {};
  const queue = new Queue<Job>(name, { connection, prefix: PREFIX, streams: { events: { maxLen: 2000 } } });
  const events = new QueueEvents(name, { connection, prefix: PREFIX });
  // An outage is reported once, by the connection, and the patrol makes up for whatever it loses.
  queue.on("error", ignore);
  events.on("error", ignore);
  const disconnect = () => {
    void events.disconnect().catch(ignore);
    connection.disconnect();
  };

  const waiting = new Map<string, { job: Job; settle: (reply: Reply) => void }>();
  const collect = async (jobId: string) => {
    const reply = waiting.has(jobId) && (await mailbox.answer(jobId));
    if (reply) waiting.get(jobId)?.settle(reply);
  };
  events.on("completed", ({ jobId }) => void collect(jobId).catch(ignore));

  const announce = async (finished: boolean) => {
    const announcement: Announcement = { study, time: await redisTime(connection), finished };
    await connection.hset(STUDIES, `${name}:${coordinator}`, JSON.stringify(announcement));
  };
  // Neither step changes what is there already, so a run that finished while we were dead is not made again.
  const submit = async (jobId: string) => {
    const job = waiting.get(jobId)?.job;
    if (job)
      await Promise.all([mailbox.request(jobId), queue.add(coordinator, job, { jobId, removeOnComplete: true })]);
  };
  const inspect = async (jobId: string) => {
    const stored = await queue.getJob(jobId);
    await collect(jobId);
    if (stored && !stored.finishedOn) return;
    if (stored) {
      // BullMQ gives up on a job that stalls too often, but it stalls in an outage too, while its worker lives.
      const hasLostWorkers =
        /stalled/.test(stored.failedReason ?? "") && !(await connection.exists(claimKey(name, jobId)));
      await collect(jobId);
      if (hasLostWorkers)
        waiting.get(jobId)?.settle({ ok: false, reason: `no worker could finish it: ${stored.failedReason}` });
      await queue.remove(jobId);
    }
    await submit(jobId);
  };
  let [lonelyPatrols, missedPatrols] = [0, 0];
  const patrol = async () => {
    await announce(false);
    for (const notice of await mailbox.takeNotices()) log(notice);
    await Promise.all([...waiting.keys()].map(inspect));
    const isServed = waiting.size === 0 || (await queue.getActiveCount()) > 0;
    lonelyPatrols = isServed ? 0 : lonelyPatrols + 1;
    if (lonelyPatrols === PATROLS_BEFORE_NOTICE)
      log("Waiting for a worker. Start one with: stillpoint worker STUDY --queue ADDRESS");
  };
  await promptly(Promise.all([announce(false), events.waitUntilReady()]), options.signal).catch((error) => {
    disconnect();
    throw unreachable(address, error, options.signal);
  });
  let patrolling: Promise<void> | undefined;
  const timer = setInterval(() => {
    const isConnected = () => connection.status === "ready";
    missedPatrols = patrolling ? missedPatrols + 1 : 0;
    if (missedPatrols === PATROLS_BEFORE_NOTICE && isConnected()) log("Redis is not answering; waiting for it.");
    patrolling ??= patrol()
      .catch((error: Error) => (isConnected() ? log(`Redis: ${error.message}`) : undefined))
      .finally(() => (patrolling = undefined));
  }, PATROL_MILLISECONDS);

  const executor: Executor = (job, signal) =>
    new Promise((resolve) => {
      const jobId = `run-${job.id}-${digest(JSON.stringify([owner, job]))}`;
      const leave = (reply: Reply) => {
        waiting.delete(jobId);
        signal.removeEventListener("abort", abandon);
        resolve(reply);
      };
      const abandon = () => leave({ ok: false, reason: "interrupted" });
      const settle = (reply: Reply) => {
        leave(reply);
        // By the next turn of the event loop, the reply is in the journal.
        setImmediate(() => void Promise.all([mailbox.forget(jobId), queue.remove(jobId)]).catch(ignore));
      };
      signal.addEventListener("abort", abandon);
      waiting.set(jobId, { job, settle });
      submit(jobId).catch(ignore);
    });

  const close = async () => {
    clearInterval(timer);
    const farewell = async () => {
      await delay(0);
      await patrolling;
      for (const notice of await mailbox.takeNotices()) log(notice);
      if (isFinished()) {
        await announce(true);
        await Promise.all([mailbox.remove(), queue.trimEvents(0), removeOldAnnouncements(connection)]);
      }
      await Promise.all([events.close(), queue.close()]);
    };
    // Redis may be down, and the result must not wait for it.
    await Promise.race([farewell().catch(ignore), delay(2000, undefined, { ref: false })]);
    disconnect();
  };
  return { executor, close };
}

async function removeOldAnnouncements(redis: Redis): Promise<void> {
  const [entries, now] = await Promise.all([redis.hgetall(STUDIES), redisTime(redis)]);
  const isOld = (key: string) => now - (JSON.parse(entries[key]) as Announcement).time > ANNOUNCEMENT_KEPT_SECONDS;
  const old = Object.keys(entries).filter(isOld);
  if (old.length > 0) await redis.hdel(STUDIES, ...old);
}
