// What a coordinator and its workers agree on. This folder's packages load only when a queue is asked for.
import { Redis } from "ioredis";
import { InputError, messageOf } from "../../core/messages/errors.js";
import { digest, type Json } from "../journal/records.js";

export const PREFIX = "stillpoint";
/** A hash of the studies on this Redis: from "queue:coordinator" to an `Announcement`. */
export const STUDIES = `${PREFIX}:studies`;
/** An announcement that is not renewed for so long is from a dead coordinator. */
export const ANNOUNCEMENT_SECONDS = 15;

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

/** A wrong address or password is refused at once. After that, the connection outlasts any outage. */
export async function connect(address: string, log: (message: string) => void): Promise<Redis> {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url?.hostname || !["redis:", "rediss:"].includes(url.protocol)) {
    throw new InputError("The queue must be an address like redis://host:6379, or rediss://… for TLS.");
  }
  const password = process.env.STILLPOINT_REDIS_PASSWORD;
  if (password && !url.password) url.password = encodeURIComponent(password);
  let state: "starting" | "up" | "down" = "starting";
  const redis = new Redis(url.href, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: (attempt) => (state === "starting" ? null : Math.min(200 * attempt, 2000)),
  });
  let firstError: unknown;
  redis.on("error", (error) => (firstError ??= error));
  try {
    await redis.connect();
    await redis.ping();
  } catch (error) {
    redis.disconnect();
    // The address is shown without its password.
    throw new InputError(`Cannot reach Redis at ${url.host}: ${messageOf(firstError ?? error)}`);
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
