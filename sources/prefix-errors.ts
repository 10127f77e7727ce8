/** Runs `work`, and words what it throws as a fault of `subject`, such as a sidecar or an option. */
export async function prefixErrors<T>(
  subject: string,
  work: () => T | Promise<T>,
  advice: string = '',
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause =
      code === 'ENOENT' ? 'there is no such file' : String(message).split('\n')[0].replace(/\.$/, '');
    throw new Error(`${subject} cannot be used: ${cause}. ${advice}`.trimEnd());
  }
}
