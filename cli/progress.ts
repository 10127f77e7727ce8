const BAR_COLUMNS = 24;
const TERMINAL_INTERVAL_MS = 100;
const LOG_INTERVAL_MS = 10_000;

function formatDuration(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** A bar on a terminal; elsewhere a plain line now and then. */
export class Progress {
  private readonly startedAt = performance.now();
  private shownAt = this.startedAt;
  private isBarShown = false;

  constructor(private readonly stream: Pick<NodeJS.WriteStream, 'isTTY' | 'write'> = process.stderr) {}

  update(fraction: number): void {
    const now = performance.now();
    if (fraction <= 0 || now - this.shownAt < (this.stream.isTTY ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS))
      return;
    this.shownAt = now;
    const secondsLeft = ((now - this.startedAt) / 1000) * (1 / fraction - 1);
    const status = `${Math.floor(fraction * 100)}%, ETA ${formatDuration(secondsLeft)}`;
    const filled = Math.round(fraction * BAR_COLUMNS);
    this.isBarShown = Boolean(this.stream.isTTY);
    this.stream.write(
      this.isBarShown ? `\r\x1b[K[${'#'.repeat(filled).padEnd(BAR_COLUMNS, '.')}] ${status}` : `${status}\n`,
    );
  }

  /** Call it before printing anything else. */
  clear(): void {
    if (this.isBarShown) this.stream.write('\r\x1b[K');
    this.isBarShown = false;
  }
}
