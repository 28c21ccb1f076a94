// HTML in which every interpolated value is text, unless it is itself markup made here.

export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | undefined | false | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === "object") return content.map(render).join("");
  if (content === undefined || content === false) return "";
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.reduce((text, part, i) => text + render(contents[i - 1]) + part));
}

export function table(header: readonly Content[], rows: readonly (readonly Content[])[]): Markup {
  const head = header.map((cell) => markup`<th scope="col">${cell}</th>`);
  const body = rows.map((cells) => markup`<tr>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>`);
  return markup`<div class="scrolls"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

export function section(title: string, ...contents: Content[]): Markup {
  return markup`<section><h2>${title}</h2>${contents}</section>`;
}

export const paragraph = (...contents: Content[]): Markup => markup`<p>${contents}</p>`;

const STYLE = `
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 60rem; margin: 0 auto; padding: 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; margin: 0.5rem 0; }
h2 { font-size: 1.15rem; margin: 2rem 0 0.4rem; padding-top: 0.8rem; border-top: 1px solid #d8dde4; break-after: avoid; }
p, ul { margin: 0.5rem 0; max-width: 46rem; }
.answer { font-size: 1.2rem; }
.warning { border-left: 4px solid #c4510c; background: #fdf3ea; padding: 0.4rem 0.8rem; white-space: pre-wrap; }
.scrolls { overflow-x: auto; }
table { border-collapse: collapse; margin: 0.5rem 0; font-variant-numeric: tabular-nums; overflow-wrap: break-word; }
th, td { text-align: left; padding: 0.2rem 1.2rem 0.2rem 0; border-bottom: 1px solid #e6e9ee; vertical-align: top; }
.plots { display: grid; gap: 0.5rem 1.5rem; grid-template-columns: repeat(auto-fill, minmax(min(100%, 21rem), 1fr)); }
.plots.small { grid-template-columns: repeat(auto-fill, minmax(min(100%, 10rem), 1fr)); max-width: none; }
.plots.medium { grid-template-columns: repeat(auto-fill, minmax(min(100%, 15rem), 1fr)); }
.plots.four { grid-template-columns: repeat(auto-fill, minmax(min(100%, 13rem), 1fr)); }
.wide { display: grid; gap: 1rem; max-width: 46rem; }
.compact { font-size: 0.85rem; }
.compact td { white-space: nowrap; }
figure { margin: 0; break-inside: avoid; }
figcaption { font-weight: 600; font-size: 0.9rem; }
svg { display: block; width: 100%; height: auto; }
.legend { font-size: 0.85rem; }
.legend span { margin-right: 0.9rem; display: inline-block; }
.legend i { display: inline-block; width: 0.7em; height: 0.7em; margin-right: 0.3em; print-color-adjust: exact; }
@media print { body { font-size: 11pt; } .scrolls { overflow: visible; } }
`;

/** One file that needs nothing else. Its policy forbids scripts and requests, whatever text it holds. */
export function page(title: string, ...contents: Content[]): string {
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>${title}</title><style>${new Markup(STYLE)}</style></head>
<body><h1>${title}</h1>${contents}</body></html>
`.text;
}
