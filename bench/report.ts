// Formats figures as Markdown, and writes them into the docs.
import { readFileSync, writeFileSync } from 'node:fs';

export function table(header: readonly string[], rows: readonly (readonly (string | number)[])[]): string {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function figure(value: number, decimals: number = 0): string {
  return value.toLocaleString('en-US', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

export function times(ratio: number): string {
  return `${figure(ratio, 2)}x`;
}

/** Replaces what stands between `<!-- name -->` and `<!-- /name -->`. */
export function writeSection(path: string, name: string, markdown: string): void {
  const text = readFileSync(path, 'utf8');
  const open = `<!-- ${name} -->`;
  const close = `<!-- /${name} -->`;
  if (!text.includes(open) || !text.includes(close))
    throw new Error(`${path} has no ${open} ... ${close} section.`);
  writeFileSync(
    path,
    `${text.slice(0, text.indexOf(open))}${open}\n${markdown}\n${text.slice(text.indexOf(close))}`,
  );
}
