// The address of a queue, which may hold a password. No message here repeats it.
import { InputError } from "../../core/messages/errors.js";

const ENCODING_ADVICE = "Put the password in STILLPOINT_REDIS_PASSWORD, where it needs no encoding.";

/** The checked address, with the environment's password if it has none of its own. */
export function parseAddress(address: string): URL {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url?.hostname || !["redis:", "rediss:"].includes(url.protocol)) {
    throw new InputError("The queue must be an address like redis://host:6379, or rediss://… for TLS.");
  }
  if (url.hash || !/^\/?\d*$/.test(url.pathname) || !/^\d*$/.test(url.searchParams.get("db") ?? "")) {
    throw new InputError(
      `Only a database's number may follow the queue's host, as in redis://host:6379/2. ${ENCODING_ADVICE}`,
    );
  }
  try {
    decodeURIComponent(`${url.username}:${url.password}`);
  } catch {
    throw new InputError(`A % in the queue's address must be written %25. ${ENCODING_ADVICE}`);
  }
  const password = process.env.STILLPOINT_REDIS_PASSWORD;
  if (password && !url.password) url.password = encodeURIComponent(password);
  return url;
}

/** A word of a command line, fit to print. */
export function withoutPassword(word: string): string {
  return word.replace(/(?<=[?&]\w*password=)[^&]*/gis, "PASSWORD").replace(/(?<=:\/\/[^:/]*:).*(?=@)/s, "PASSWORD");
}
