// Does as little as it takes to know an input: a file is hashed, and one at an address is only asked for its ETag.

import { dirname } from 'node:path';
import { allOrNone } from '../runtime/all-or-none.js';
import type { Input } from '../sources/inputs/input.js';
import {
  downloadRasters,
  type LocalFile,
  withLocalFiles,
  withLocalSidecars,
} from '../sources/inputs/local-files.js';
import { fetchFirstBytes } from '../sources/link/first-bytes.js';
import type { ReadContext } from '../sources/read-context.js';
import { holdsCredentials } from '../sources/remote/address.js';
import type { FileIdentity } from '../sources/remote/remote-file.js';
import { digestIdentity, digestImage, digestSideFiles, fingerprintOf } from './fingerprint.js';
import type { FileOptions } from './import-job.js';
import type { IdentifiedInput } from './open-source.js';

type Use<Result> = (identified: IdentifiedInput) => Promise<Result>;
type Known = Pick<IdentifiedInput, 'input' | 'files' | 'fetched'>;

/** `digests` are of the image's bytes, or stand for them. */
async function identifyBy(
  digests: readonly Buffer[],
  known: Known,
  options: FileOptions,
): Promise<IdentifiedInput> {
  const [{ sidecars }] = known.files;
  const sideDigests = await digestSideFiles(sidecars, options);
  const fingerprint = await fingerprintOf(digests, sideDigests, sidecars, options);
  return { ...known, fingerprint, sideDigests, fetchImage: async () => digests };
}

async function withLink<Result>(
  input: Input,
  options: FileOptions,
  context: ReadContext,
  use: Use<Result>,
): Promise<Result> {
  const fetched = await fetchFirstBytes(input, context.patience);
  return withLocalSidecars(input, context, async (files) => {
    const digests = digestIdentity(files, fetched.address, fetched.identity);
    return use(await identifyBy(digests, { input, files, fetched }, options));
  });
}

/** One for each part. Undefined if a part has no ETag and no date, or if the address is a secret. */
async function remoteIdentitiesOf(input: Input, context: ReadContext): Promise<FileIdentity[] | undefined> {
  if (input.kind !== 'remote' || holdsCredentials(input.text)) return undefined;
  const { peekAt } = await import('../sources/remote/download.js');
  const answers = await allOrNone(input.parts, context.signal, (address, signal) =>
    peekAt(address, { ...context.patience, signal }),
  );
  const identities = answers.map(({ identity }) => identity);
  return identities.every(({ version }) => version) ? identities : undefined;
}

async function download(input: Input, files: readonly LocalFile[], context: ReadContext): Promise<Buffer[]> {
  await downloadRasters(dirname(files[0].path), input, context);
  return digestImage(files, context.signal);
}

/** Its files last for the length of the call. */
export async function withIdentifiedInput<Result>(
  input: Input,
  options: FileOptions,
  context: ReadContext,
  use: Use<Result>,
): Promise<Result> {
  if (options.link) return withLink(input, options, context, use);

  const identities = await remoteIdentitiesOf(input, context);
  if (!identities) {
    return withLocalFiles(input, context, async (files) => {
      const digests = await digestImage(files, context.signal);
      return use(await identifyBy(digests, { input, files }, options));
    });
  }

  return withLocalSidecars(input, context, async (files) => {
    const digests = digestIdentity(files, input.text, identities);
    const identified = await identifyBy(digests, { input, files }, options);
    let downloading: Promise<Buffer[]> | undefined;
    const fetchImage = (): Promise<Buffer[]> => {
      downloading ??= download(input, files, context);
      return downloading;
    };
    return use({ ...identified, fetchImage });
  });
}
