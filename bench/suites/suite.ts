import type { RunningServer } from '../processes.js';
import type { BenchScene } from '../scene.js';

export interface Bench {
  readonly scene: BenchScene;
  /** Counts and durations are multiplied by this. The published figures use 1. */
  readonly effort: number;
  /** A SQLite store with the scene in it, made on first use. */
  sceneStore(): Promise<string>;
  /** MapCache, MapProxy and MapServer with the scene, seeded on first use. They run until the benchmark ends. */
  peers(): Promise<readonly RunningServer[]>;
  /** The picture mirrored to `side` pixels, with a world file, made on first use. */
  largePhoto(): Promise<{ path: string; side: number }>;
  /** A new, empty store in a throwaway PostgreSQL. */
  newPostgisStore(): Promise<string>;
}

export interface Findings {
  readonly markdown: string;
  /** An SVG picture. */
  readonly chart?: string;
}

export type Suite = (bench: Bench) => Promise<Findings>;
