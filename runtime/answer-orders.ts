// The side of a ThreadPool that runs in each of its threads.
import { parentPort } from 'node:worker_threads';
import { messageOf, TerrawmsError } from './errors.js';
import type { FromThread, ToThread } from './thread-messages.js';

export interface ThreadTools {
  /** It aborts when the pool closes. */
  readonly signal: AbortSignal;
  notice(line: string): void;
}

/** What a thread makes of a setting, and keeps until the next one. */
export interface OrderTaker<Order, Result> {
  answer(order: Order): Promise<Result>;
  close?(): Promise<void>;
}

function send<Result>(message: FromThread<Result>): void {
  parentPort?.postMessage(message);
}

export function answerOrders<Setting, Order, Result>(
  prepare: (setting: Setting, tools: ThreadTools) => Promise<OrderTaker<Order, Result>>,
): void {
  const stopping = new AbortController();
  const tools: ThreadTools = { signal: stopping.signal, notice: (line) => send({ type: 'notice', line }) };
  let taker: Promise<OrderTaker<Order, Result>>;

  const closeTaker = async (): Promise<void> => {
    const prepared = await taker?.catch(() => undefined);
    await prepared?.close?.();
  };
  const answer = async (order: Order, setting: Setting | undefined): Promise<void> => {
    try {
      stopping.signal.throwIfAborted();
      if (setting) taker = closeTaker().then(() => prepare(setting, tools));
      send({ type: 'result', result: await (await taker).answer(order) });
    } catch (error) {
      const kind = error instanceof TerrawmsError ? error.kind : undefined;
      send({ type: 'failure', message: messageOf(error), kind });
    }
  };

  let latest = Promise.resolve();
  parentPort?.on('message', (message: ToThread<Setting, Order>) => {
    if (message.type === 'order') {
      latest = latest.then(() => answer(message.order, message.setting));
      return;
    }
    stopping.abort();
    // In a thread, this ends only the thread.
    void latest.then(closeTaker).finally(() => process.exit());
  });
}
