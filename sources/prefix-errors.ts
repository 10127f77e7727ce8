// Words what a piece of work throws as the fault of a sidecar or of an option.
import { invalidOption } from '../runtime/option-rules.js';

function messageFor(subject: string, error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  const cause =
    code === 'ENOENT' ? 'there is no such file' : String(message).split('\n')[0].replace(/\.$/, '');
  return `${subject} cannot be used: ${cause}.`;
}

export async function prefixErrors<T>(
  subject: string,
  work: () => T | Promise<T>,
  advice: string = '',
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw new Error(`${messageFor(subject, error)} ${advice}`.trimEnd());
  }
}

/** `option` is the flag with its value. */
export async function blameOption<T>(option: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw invalidOption(messageFor(option, error));
  }
}
