/** Reads nec2c's report by its headings and columns, with none of the study's patterns. */
export function sweepIn(report) {
  return report
    .split("FREQUENCY :")
    .slice(1)
    .map((section) => {
      const lines = section.split("\n");
      const row = (heading, below) =>
        lines[lines.findIndex((line) => line.includes(heading)) + below].trim().split(/ +/).map(Number);
      const [resistance, reactance] = row("ANTENNA INPUT PARAMETERS", 3).slice(6);
      const [forward, backward] = [5, 6].map((below) => row("RADIATION PATTERNS", below)[4]);
      return { megahertz: parseFloat(section), forward, backward, resistance, reactance };
    });
}
