// What a ThreadPool and its threads send each other.
import type { ErrorKind } from './errors.js';

export type ToThread<Setting, Order> =
  /** The setting is left out when it is that of the order before. */
  { readonly type: 'order'; readonly setting?: Setting; readonly order: Order } | { readonly type: 'stop' };

/** Each order gets a result or a failure, in the order of the orders. */
export type FromThread<Result> =
  | { readonly type: 'result'; readonly result: Result }
  | { readonly type: 'failure'; readonly message: string; readonly kind?: ErrorKind }
  | { readonly type: 'notice'; readonly line: string };
