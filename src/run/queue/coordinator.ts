// Hands a study's runs to workers on other machines. The journal stays the record: Redis may lose all that it has.
import { setTimeout as delay } from "node:timers/promises";
import { Queue, QueueEvents } from "bullmq";
import type { Executor, Simulator } from "../execute.js";
import { digest, type Json } from "../journal/records.js";
import type { Job, Reply } from "../task.js";
import { connect, PREFIX, queueName, redisTime, STUDIES, type Announcement } from "./connection.js";

const PATROL_MILLISECONDS = 2000;

export interface QueueOptions {
  readonly address: string;
  /** What a worker's copy of the study must equal. */
  readonly study: Json;
  /** Tells this journal's runs from those of another with the same study. */
  readonly owner: string;
  readonly isFinished: () => boolean;
  readonly log: (message: string) => void;
}

export async function queueSimulator({ address, study, owner, isFinished, log }: QueueOptions): Promise<Simulator> {
  const connection = await connect(address, log);
  const name = queueName(study);
  const ignore = () => {};
  const queue = new Queue<Job, Reply>(name, { connection, prefix: PREFIX, streams: { events: { maxLen: 2000 } } });
  const events = new QueueEvents<Reply>(name, { connection, prefix: PREFIX });
  // An outage is reported once, by the connection, and the patrol makes up for whatever it loses.
  queue.on("error", ignore);
  events.on("error", ignore);
  const waiting = new Map<string, { job: Job; settle: (reply: Reply) => void }>();
  events.on("completed", ({ jobId, returnvalue }) => waiting.get(jobId)?.settle(returnvalue));

  const announce = async (finished: boolean) => {
    const announcement: Announcement = { study, time: await redisTime(connection), finished };
    await connection.hset(STUDIES, `${name}:${digest(owner, 8)}`, JSON.stringify(announcement));
  };
  // Adding a job whose id is taken changes nothing, so a run that finished while we were dead is not made again.
  const submit = (jobId: string, job: Job) => queue.add("run", job, { jobId });
  const inspect = async (jobId: string) => {
    const stored = await queue.getJob(jobId);
    const entry = waiting.get(jobId);
    if (!entry) return;
    if (!stored) await submit(jobId, entry.job);
    else if (stored.returnvalue) entry.settle(stored.returnvalue);
    else if (stored.finishedOn)
      entry.settle({ ok: false, reason: `no worker could finish it: ${stored.failedReason}` });
  };
  let lonelyPatrols = 0;
  const patrol = async () => {
    await announce(false);
    await Promise.all([...waiting.keys()].map(inspect));
    const isServed = waiting.size === 0 || (await queue.getActiveCount()) > 0;
    lonelyPatrols = isServed ? 0 : lonelyPatrols + 1;
    if (lonelyPatrols === 5) log("Waiting for a worker. Start one with: stillpoint worker STUDY --queue ADDRESS");
  };
  let patrolling: Promise<void> | undefined;
  const timer = setInterval(() => {
    patrolling ??= patrol()
      .catch((error: Error) => (connection.status === "ready" ? log(`Redis: ${error.message}`) : undefined))
      .finally(() => (patrolling = undefined));
  }, PATROL_MILLISECONDS);
  await Promise.all([announce(false), events.waitUntilReady()]);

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
        setImmediate(() => void queue.remove(jobId).catch(ignore));
      };
      signal.addEventListener("abort", abandon);
      waiting.set(jobId, { job, settle });
      submit(jobId, job).catch(ignore);
    });

  const close = async () => {
    clearInterval(timer);
    const farewell = async () => {
      await delay(0);
      await patrolling;
      if (isFinished()) await announce(true);
      await Promise.all([events.close(), queue.close()]);
    };
    // Redis may be down, and the result must not wait for it.
    await Promise.race([farewell().catch(ignore), delay(2000, undefined, { ref: false })]);
    void events.disconnect().catch(ignore);
    connection.disconnect();
  };
  return { executor, close };
}
