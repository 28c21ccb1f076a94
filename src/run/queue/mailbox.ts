// How answers reach a coordinator. BullMQ only hands out the runs: it refuses the result of a job whose lease has
// lapsed, and keeps a copy of every other in its stream of events.
import type { Redis } from "ioredis";
import { messageOf } from "../../core/messages/errors.js";
import { textOf } from "../answers.js";
import type { Reply } from "../task.js";
import { PREFIX } from "./connection.js";

const WANTED = "";

/** One coordinator's runs in flight, by job id, and what its workers have to tell it. */
export class Mailbox {
  private readonly answers: string;
  private readonly notices: string;

  constructor(
    private readonly redis: Redis,
    queue: string,
    coordinator: string,
  ) {
    this.answers = `${PREFIX}:${queue}:answers:${coordinator}`;
    this.notices = `${PREFIX}:${queue}:notices:${coordinator}`;
  }

  /** An answer that is already there stays. */
  async request(jobId: string): Promise<void> {
    await this.redis.hsetnx(this.answers, jobId, WANTED);
  }

  async isWanted(jobId: string): Promise<boolean> {
    return (await this.redis.hget(this.answers, jobId)) === WANTED;
  }

  /** It need not have been requested, since Redis may have restarted empty during the run. */
  async deliver(jobId: string, reply: Reply): Promise<void> {
    await this.redis.hset(this.answers, jobId, forTransport(reply));
  }

  async answer(jobId: string): Promise<Reply | undefined> {
    const text = await this.redis.hget(this.answers, jobId);
    return text ? (JSON.parse(text) as Reply) : undefined;
  }

  async forget(jobId: string): Promise<void> {
    await this.redis.hdel(this.answers, jobId);
  }

  async notify(message: string): Promise<void> {
    await this.redis.rpush(this.notices, message);
  }

  async takeNotices(): Promise<string[]> {
    const notices = await this.redis.lrange(this.notices, 0, -1);
    if (notices.length > 0) await this.redis.ltrim(this.notices, notices.length, -1);
    return notices;
  }

  async remove(): Promise<void> {
    await this.redis.del(this.answers, this.notices);
  }
}

/** JSON would turn NaN into null and a typed array into an object, and so change the reason or the value. */
function forTransport(reply: Reply): string {
  const plain = (_: string, value: unknown) => {
    // Which day a Date means may depend on this machine's time zone.
    if (Array.isArray(value)) return value.map((item: unknown) => textOf(item) ?? item);
    if (ArrayBuffer.isView(value)) return Array.from(value as Float64Array);
    return typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value)) ? String(value) : value;
  };
  const failure = (reason: string) => JSON.stringify({ ok: false, reason });
  if (reply.ok && typeof reply.answer === "number" && !Number.isFinite(reply.answer)) {
    return failure(`the value is ${reply.answer}, not a finite number`);
  }
  try {
    return JSON.stringify(reply, plain);
  } catch (error) {
    return failure(`the answer is not plain data: ${messageOf(error)}`);
  }
}
