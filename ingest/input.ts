// One file of an import, wherever it is: on the disk, in an archive, at an address, or to be linked.
import { dirname } from 'node:path';
import { describeImage } from '../sources/describe-image.js';
import { partsOf } from '../sources/inputs/band-scenes.js';
import { withLocalFile, withLocalSidecars } from '../sources/inputs/local-file.js';
import { describeLink } from '../sources/link/describe-link.js';
import { writeLink } from '../sources/link/link.js';
import { fetchFirstBytes, openLink } from '../sources/link/open-link.js';
import { closeRasterFile, openRasterFile } from '../sources/open-raster-file.js';
import { holdsCredentials, isRemote } from '../sources/remote/address.js';
import type { FileIdentity } from '../sources/remote/remote-file.js';
import type { Stretch } from '../sources/source-options.js';
import { fingerprintOf } from './fingerprint.js';
import type { LayerImport } from './import-job.js';
import { type InputFacts, type OpenSource, openSourceOf } from './open-source.js';

export interface Input extends InputFacts {
  open(layerStretch: Stretch | undefined): Promise<OpenSource>;
}

type Job = Pick<LayerImport, 'options' | 'catalogue'>;
type Use<Result> = (input: Input) => Promise<Result>;
type Facts = Omit<InputFacts, 'fingerprint'>;

async function openLocal(
  localPath: string,
  facts: InputFacts,
  { options }: Job,
  layerStretch: Stretch | undefined,
): Promise<OpenSource> {
  const file = await openRasterFile(localPath);
  try {
    return openSourceOf(facts, file, await describeImage(file, { ...options, layerStretch }), options);
  } catch (error) {
    closeRasterFile(file);
    throw error;
  }
}

async function withLinkedInput<Result>(given: Facts, { options }: Job, use: Use<Result>): Promise<Result> {
  const fetched = await fetchFirstBytes(given.path);
  return withLocalSidecars(given.path, async (localPath) => {
    const fingerprint = await fingerprintOf(localPath, options, [fetched.address, fetched.identity]);
    const facts = { ...given, fingerprint };
    const open = async (layerStretch: Stretch | undefined): Promise<OpenSource> => {
      const file = await openLink(fetched, localPath);
      const image = await describeLink(file, { ...options, layerStretch });
      const opened = openSourceOf(facts, file, image, options);
      const { address } = file.link;
      const text = writeLink({ ...file.link, look: image.look });
      return { ...opened, fetched, source: { ...opened.source, link: { address, text } } };
    };
    return use({ ...facts, open });
  });
}

/** Those of a remote file's parts. Undefined if one has no ETag and no date, or if the address is a secret. */
async function identitiesOf(address: string): Promise<FileIdentity[] | undefined> {
  if (!isRemote(address) || holdsCredentials(address)) return undefined;
  const { peekAt } = await import('../sources/remote/download.js');
  const identities = await Promise.all(partsOf(address).map(async (part) => (await peekAt(part)).identity));
  return identities.every(({ version }) => version) ? identities : undefined;
}

/** Known by its ETags and its sidecars, so that it is downloaded only if it must be opened. */
function withRemoteInput<Result>(
  given: Facts,
  identities: FileIdentity[],
  job: Job,
  use: Use<Result>,
): Promise<Result> {
  const address = given.path;
  return withLocalSidecars(address, async (localPath) => {
    const { downloadInto } = await import('../sources/remote/download.js');
    const fingerprint = await fingerprintOf(localPath, job.options, [address, identities]);
    let download: Promise<void> | undefined;
    const open = async (layerStretch: Stretch | undefined): Promise<OpenSource> => {
      download ??= downloadInto(dirname(localPath), address);
      await download;
      const { pixelDigests } = await fingerprintOf(localPath, job.options);
      const facts = { ...given, fingerprint: { ...fingerprint, pixelDigests } };
      return openLocal(localPath, facts, job, layerStretch);
    };
    return use({ ...given, fingerprint, open });
  });
}

export async function withInput<Result>(path: string, job: Job, use: Use<Result>): Promise<Result> {
  const given = { path, stacDate: job.catalogue?.get(path)?.date };
  if (job.options.link) return withLinkedInput(given, job, use);
  const identities = await identitiesOf(path);
  if (identities) return withRemoteInput(given, identities, job, use);
  return withLocalFile(path, async (localPath) => {
    const facts = { ...given, fingerprint: await fingerprintOf(localPath, job.options) };
    return use({ ...facts, open: (layerStretch) => openLocal(localPath, facts, job, layerStretch) });
  });
}
