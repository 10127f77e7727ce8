// How long to bear with a host.

export interface Patience {
  /** The longest Retry-After to wait for. */
  readonly waitMs: number;
  readonly silenceMs: number;
  /** How long to go on trying a host that fails, after the first few attempts. */
  readonly outageMs: number;
  /** Also for a host that has never answered. It suits long work on links, whose addresses did once work. */
  readonly waitsForUnknownHosts?: boolean;
  /** Requests with one owner share what they learn of a host. Those with none share it with each other. */
  readonly owner?: object;
  /** It ends every request and every wait. */
  readonly signal?: AbortSignal;
  /** Gets one line for each outage of a host that is waited for. */
  onLongWait?(line: string): void;
}

/** All attempts together end well within the time for one map. */
export const SERVER_PATIENCE: Patience = { waitMs: 5000, silenceMs: 3000, outageMs: 0 };
export const COMMAND_PATIENCE: Patience = { waitMs: 120_000, silenceMs: 15_000, outageMs: 60_000 };
