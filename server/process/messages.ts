// What the primary process and its workers tell each other.

/** The variable in which a worker gets its configuration, as JSON. */
export const CONFIG_VARIABLE = 'TERRAWMS_WORKER_CONFIG';

export type ToPrimary =
  | { readonly type: 'listening' }
  | { readonly type: 'failed'; readonly message: string }
  | { readonly type: 'want metrics' };

export type ToWorker =
  { readonly type: 'stop' } | { readonly type: 'metrics'; readonly text?: string; readonly error?: string };
