// Prints lines, errors, numbers and tables.

/** Users' text comes back in messages. Its control characters must not reach the terminal, nor a password a log. */
export function printable(text: string): string {
  return text.replace(/(?!\n)\p{Cc}/gu, '\uFFFD').replace(/(postgres(?:ql)?:?\/+[^\s:/]*):\S*@/gi, '$1:***@');
}

export function print(line: string): void {
  process.stdout.write(`${printable(line)}\n`);
}

export function printError(message: string): void {
  process.stderr.write(`error: ${printable(message)}\n`);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatMetres(metres: number): string {
  return metres < 1000
    ? `${Number(metres.toPrecision(3))} m`
    : `${Number((metres / 1000).toPrecision(3))} km`;
}

export function printTable(rows: readonly (readonly string[])[]): void {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  for (const row of rows)
    print(
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    );
}
