// Runs an operation, and shows what it reports.
import type { Call, Notice } from '../operations/call.js';
import { print, printNote } from './output.js';
import { Progress } from './progress.js';

const NOTICE_TYPES: readonly string[] = ['progress', 'note', 'warning'] satisfies Notice['type'][];

function isNotice(event: { readonly type: string }): event is Notice {
  return NOTICE_TYPES.includes(event.type);
}

interface Display<Event> {
  /** For the operation's own events. */
  onEvent?(event: Event): void;
  /** In place of printing it. */
  onNote?(text: string): void;
}

export async function inTerminal<Result, Event extends { readonly type: string } = never>(
  store: string,
  operation: (call: Call<Event>) => Promise<Result>,
  { onEvent, onNote = print }: Display<Event> = {},
): Promise<Result> {
  let progress = new Progress();
  const report = (event: Notice | Event): void => {
    if (isNotice(event) && event.type === 'progress' && event.fraction > 0) {
      progress.update(event.fraction);
      return;
    }
    progress.clear();
    if (!isNotice(event)) onEvent?.(event);
    else if (event.type === 'progress') progress = new Progress();
    else if (event.type === 'note') onNote(event.text);
    else printNote(event.text);
  };
  try {
    return await operation({ store, report });
  } finally {
    progress.clear();
  }
}
