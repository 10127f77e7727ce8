// What the primary process and its workers tell each other.

/** The variable in which a worker gets its configuration, as JSON. */
export const CONFIG_VARIABLE = 'TERRAWMS_WORKER_CONFIG';

export type ToPrimary =
  | ({ readonly type: 'listening' } & WorkerFacts)
  | { readonly type: 'failed'; readonly message: string }
  | { readonly type: 'want metrics' }
  | { readonly type: 'own metrics'; readonly metrics: object[] };

export type ToWorker =
  | { readonly type: 'stop' }
  | { readonly type: 'want own metrics' }
  | { readonly type: 'metrics'; readonly text: string };

export interface WorkerFacts {
  /** A sentence for the operator, if the worker lacks the fastest JPEG codec. */
  readonly fallback?: string;
}
