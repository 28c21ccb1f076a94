// C's printf conversions for one value. JavaScript's own differ in the exponent, which fixed-width decks notice, and
// round ties up.
const FORMAT = /^%([-+0 ]*)(\d{0,3})(?:\.(\d{1,2}))?([feEgGdis])$/;

export const isFormat = (format: string): boolean => FORMAT.test(format);
export const widthOf = (format: string): number => Number(FORMAT.exec(format)![2]);

/** The digits of the whole number nearest to magnitude × 10^power, in exact arithmetic. A tie goes to the even one. */
function roundedDigits(magnitude: number, power: number): string {
  let doublings = 0n;
  for (; magnitude % 1 > 0; doublings++) magnitude *= 2;
  const numerator = BigInt(magnitude) * 10n ** BigInt(Math.max(0, power));
  const denominator = 2n ** doublings * 10n ** BigInt(Math.max(0, -power));
  const [quotient, excess] = [numerator / denominator, 2n * (numerator % denominator) - denominator];
  return String(excess > 0n || (excess === 0n && quotient % 2n === 1n) ? quotient + 1n : quotient);
}

function withPoint(digits: string, decimals: number): string {
  const padded = digits.padStart(decimals + 1, "0");
  return decimals === 0 ? padded : `${padded.slice(0, -decimals)}.${padded.slice(-decimals)}`;
}

/** Of the rounded number. The only tie that can change it, 9.9…95, goes up under either rule. */
const exponentOf = (magnitude: number, decimals: number) => Number(magnitude.toExponential(decimals).split("e")[1]);

const fixed = (magnitude: number, decimals: number) => withPoint(roundedDigits(magnitude, decimals), decimals);

function scientific(magnitude: number, decimals: number): string {
  const exponent = exponentOf(magnitude, decimals);
  const mantissa = withPoint(roundedDigits(magnitude, decimals - exponent), decimals);
  return `${mantissa}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
}

function general(magnitude: number, digits: number): string {
  const exponent = exponentOf(magnitude, digits - 1);
  const text =
    exponent < -4 || exponent >= digits ? scientific(magnitude, digits - 1) : fixed(magnitude, digits - 1 - exponent);
  return text.replace(/(\.\d*?)0*(?=e|$)/, "$1").replace(/\.(?=e|$)/, "");
}

/** `text` is what %s shows of the value. */
export function formatValue(value: number | string | boolean, format: string, text = String(value)): string {
  const [, flags, width, precision, kind] = FORMAT.exec(format)!;
  const pad = (body: string) => {
    const spaces = " ".repeat(Math.max(0, Number(width) - [...body].length));
    return flags.includes("-") ? body + spaces : spaces + body;
  };
  if (kind === "s") return pad([...text].slice(0, Number(precision ?? Infinity)).join(""));
  if (typeof value !== "number" || !Number.isFinite(value)) return pad(text);

  const isWhole = kind === "d" || kind === "i";
  const magnitude = isWhole ? Math.round(Math.abs(value)) : Math.abs(value);
  const digits = Number(precision ?? (isWhole ? 1 : 6));
  let body: string;
  if (isWhole) body = fixed(magnitude, 0).padStart(digits, "0");
  else if (kind === "f") body = fixed(magnitude, digits);
  else body = kind.toLowerCase() === "e" ? scientific(magnitude, digits) : general(magnitude, Math.max(1, digits));
  if (kind === "E" || kind === "G") body = body.toUpperCase();
  const sign = value < 0 && magnitude > 0 ? "-" : flags.includes("+") ? "+" : flags.includes(" ") ? " " : "";
  return flags.includes("0") && !flags.includes("-")
    ? sign + body.padStart(Number(width) - sign.length, "0")
    : pad(sign + body);
}
