import { stat } from 'node:fs/promises';

/** A time stamp is too coarse to reveal a change made this soon after the one before. */
const TIME_STAMP_STEP_MS = 20;

interface Read<Value> {
  readonly version: string;
  readonly value: Promise<Value>;
}

/** Keeps what was last read of a file or a folder, for as long as that is unchanged. Inputs come in runs, so one is enough. */
export class LatestRead<Value> {
  private latest: Read<Value> | undefined;

  constructor(private readonly read: (path: string) => Promise<Value>) {}

  async of(path: string): Promise<Value> {
    const stats = await stat(path, { bigint: true }).catch(() => undefined);
    // The reader has its own words for what is wrong.
    if (!stats) return this.read(path);
    const { mtimeNs, mtimeMs, size } = stats;
    const version = `${mtimeNs} ${size} ${path}`;
    if (this.latest?.version === version) return this.latest.value;
    const hasSettled = Math.abs(Date.now() - Number(mtimeMs)) >= TIME_STAMP_STEP_MS;
    const value = this.read(path);
    this.latest = hasSettled ? { version, value } : undefined;
    return value;
  }
}
