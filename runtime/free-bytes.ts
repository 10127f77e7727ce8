import { MessageChannel } from 'node:worker_threads';

/** What is transferred to a closed port is dropped at once. `ArrayBuffer.transfer` would do it too, but needs Node 21. */
const { port1: closedPort } = new MessageChannel();
closedPort.close();

/**
 * Frees a buffer that nothing else shares or will read, and leaves it empty. Left to itself, V8 lets tens of megabytes of dead
 * buffers pile up, and the allocator seldom hands that memory back.
 */
export function freeBytes(bytes: Buffer): void {
  // A small Buffer may be a slice of Node's shared one.
  if (bytes.length < Buffer.poolSize) return;
  closedPort.postMessage(undefined, [bytes.buffer as ArrayBuffer]);
}
