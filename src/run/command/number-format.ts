// C's printf conversions for one number. JavaScript's own differ in the exponent, which fixed-width decks notice.
const FORMAT = /^%([-+0 ]*)(\d{0,3})(?:\.(\d{1,2}))?([feEgGdis])$/;

export const isFormat = (format: string): boolean => FORMAT.test(format);
export const widthOf = (format: string): number => Number(FORMAT.exec(format)![2]);

function scientific(magnitude: number, digits: number): string {
  return magnitude.toExponential(digits).replace(/e([+-])(\d)$/, "e$10$2");
}

function fixed(magnitude: number, digits: number): string {
  // From 1e21 toFixed turns to exponents.
  return magnitude < 1e21 ? magnitude.toFixed(digits) : BigInt(magnitude).toString() + (0).toFixed(digits).slice(1);
}

function general(magnitude: number, digits: number): string {
  const exponent = Number(magnitude.toExponential(digits - 1).split("e")[1]);
  const text =
    exponent < -4 || exponent >= digits ? scientific(magnitude, digits - 1) : fixed(magnitude, digits - 1 - exponent);
  return text.replace(/(\.\d*?)0*(?=e|$)/, "$1").replace(/\.(?=e|$)/, "");
}

export function formatValue(value: number | string | boolean, format: string): string {
  const [, flags, width, precision = "6", kind] = FORMAT.exec(format)!;
  const pad = (text: string) => (flags.includes("-") ? text.padEnd(Number(width)) : text.padStart(Number(width)));
  if (typeof value !== "number" || kind === "s") return pad(String(value));

  const [magnitude, digits] = [Math.abs(value), Number(precision)];
  let body: string;
  if (kind === "f") body = fixed(magnitude, digits);
  else if (kind === "d" || kind === "i") body = fixed(magnitude, 0);
  else body = kind.toLowerCase() === "e" ? scientific(magnitude, digits) : general(magnitude, Math.max(1, digits));
  if (kind === "E" || kind === "G") body = body.toUpperCase();
  const sign = value < 0 ? "-" : flags.includes("+") ? "+" : flags.includes(" ") ? " " : "";
  return flags.includes("0") && !flags.includes("-")
    ? sign + body.padStart(Number(width) - sign.length, "0")
    : pad(sign + body);
}
