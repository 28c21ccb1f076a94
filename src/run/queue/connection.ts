// What a coordinator and its workers agree on. This folder's packages load only when a queue is asked for.
import { setTimeout as delay } from "node:timers/promises";
import { Redis } from "ioredis";
import { InputError, messageOf, StudyError } from "../../core/messages/errors.js";
import { digest, type Json } from "../journal/records.js";
import { parseAddress } from "./address.js";

export const PREFIX = "stillpoint";
/** A hash of the studies on this Redis: from "queue:coordinator" to an `Announcement`. */
export const STUDIES = `${PREFIX}:studies`;
/** An announcement that is not renewed for so long is from a dead coordinator. */
export const ANNOUNCEMENT_SECONDS = 15;
/** BullMQ needs streams. */
const LEAST_REDIS_VERSION = 5;
/** How long a Redis may take over its first answers. */
const GREETING_SECONDS = 5;

export interface Announcement {
  readonly study: Json;
  /** By Redis's clock, which all machines share. */
  readonly time: number;
  readonly finished: boolean;
}

/** A queue is named after its study, so a worker can never be handed another study's runs. */
export function queueName(study: Json): string {
  const inOrder = (_: string, value: unknown) =>
    typeof value === "object" && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return digest(JSON.stringify(study, inOrder));
}

export async function redisTime(redis: Redis): Promise<number> {
  return Number((await redis.time())[0]);
}

/** Marks a run as being made. Unlike BullMQ's lock, it can be renewed after it has lapsed in an outage. */
export const claimKey = (queue: string, jobId: string): string => `${PREFIX}:${queue}:claim:${jobId}`;

/** Commands to a silent Redis never settle, so those at the start are given a limit. */
export async function promptly(commands: Promise<unknown>, signal: AbortSignal): Promise<void> {
  const limit = delay(1000 * GREETING_SECONDS, undefined, { signal, ref: false }).then(() => {
    throw new Error(`it gave no answer in ${GREETING_SECONDS} s`);
  });
  await Promise.race([commands, limit]);
}

export function unreachable(address: string, cause: unknown, signal: AbortSignal): Error {
  if (signal.aborted) return new StudyError("Stopped before Redis had answered.");
  // The address is shown without its password.
  return new InputError(`Cannot reach Redis at ${new URL(address).host}: ${messageOf(cause)}`);
}

async function greet(redis: Redis): Promise<void> {
  await redis.connect();
  const version = /^redis_version:(\S+)/m.exec(await redis.info())?.[1];
  if (version && parseInt(version) < LEAST_REDIS_VERSION) {
    throw new InputError(`This Redis is version ${version}, and a queue needs ${LEAST_REDIS_VERSION}.0 or later.`);
  }
  // The client would go on in database 0.
  const { db } = redis.options;
  if (!Number(db)) return;
  await redis.select(db!).catch((error) => {
    throw new InputError(`This Redis refuses database ${db}: ${messageOf(error)}`);
  });
}

/** A wrong address, password or server is refused at once. After that, the connection outlasts any outage. */
export async function connect(address: string, signal: AbortSignal, log: (message: string) => void): Promise<Redis> {
  const url = parseAddress(address);
  let state: "starting" | "up" | "down" = "starting";
  const redis = new Redis(url.href, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: (attempt) => (state === "starting" ? null : Math.min(200 * attempt, 2000)),
  });
  let firstError: unknown;
  redis.on("error", (error) => (firstError ??= error));
  try {
    await promptly(greet(redis), signal);
  } catch (error) {
    redis.disconnect();
    throw error instanceof InputError ? error : unreachable(address, firstError ?? error, signal);
  }
  state = "up";
  redis.on("reconnecting", () => {
    if (state === "up") log(`Lost Redis at ${url.host}; waiting for it to return.`);
    state = "down";
  });
  redis.on("ready", () => {
    if (state === "down") log("Redis is back.");
    state = "up";
  });
  return redis;
}
