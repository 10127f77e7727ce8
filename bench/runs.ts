// The time and the peak memory of a command, and the size of what it wrote.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { percentile } from './load.js';
import { memoryMbOf } from './processes.js';

export const RUNS = 3;
const MEMORY_SAMPLE_MS = 100;

export interface Run {
  readonly seconds: number;
  readonly peakMb: number;
}

export async function measureRun(program: string, args: readonly string[]): Promise<Run> {
  const start = performance.now();
  const child = spawn(program, args, { stdio: 'ignore' });
  let peakMb = 0;
  const sampler = setInterval(() => (peakMb = Math.max(peakMb, memoryMbOf(child))), MEMORY_SAMPLE_MS);
  const [code] = await once(child, 'exit');
  clearInterval(sampler);
  if (code !== 0) throw new Error(`${program} ${args.join(' ')} failed.`);
  return { seconds: (performance.now() - start) / 1000, peakMb };
}

/** The median time, and the highest peak. */
export function summaryOf(runs: readonly Run[]): Run {
  return {
    seconds: percentile(
      runs.map(({ seconds }) => seconds),
      0.5,
    ),
    peakMb: Math.max(...runs.map(({ peakMb }) => peakMb)),
  };
}

export function megabytesOf(...paths: string[]): number {
  return paths.reduce((sum, path) => sum + statSync(path).size, 0) / 1e6;
}
