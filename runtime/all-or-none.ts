import { setMaxListeners } from 'node:events';

/** Like Promise.all, but the first failure stops the other work, and it settles only when all of it has ended. */
export async function allOrNone<Item, Result>(
  items: readonly Item[],
  signal: AbortSignal | undefined,
  work: (item: Item, signal: AbortSignal) => Promise<Result>,
): Promise<Result[]> {
  signal?.throwIfAborted();
  const together = new AbortController();
  setMaxListeners(Infinity, together.signal);
  const stop = (): void => together.abort(signal?.reason);
  signal?.addEventListener('abort', stop);
  const works = items.map((item) => work(item, together.signal));
  try {
    return await Promise.all(works);
  } catch (error) {
    together.abort(error);
    await Promise.allSettled(works);
    throw error;
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}
