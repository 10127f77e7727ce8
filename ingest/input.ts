// One file of an import, wherever it is: on the disk, in an archive, at an address, or to be linked.
import { describeImage } from '../sources/describe-image.js';
import { partsOf } from '../sources/inputs/band-scenes.js';
import { withLocalFile } from '../sources/inputs/local-file.js';
import { describeLink } from '../sources/link/describe-link.js';
import { writeLink } from '../sources/link/link.js';
import { fetchFirstBytes, withLinkableFile } from '../sources/link/open-link.js';
import { closeRasterFile, openRasterFile } from '../sources/open-raster-file.js';
import { holdsCredentials, isRemote } from '../sources/remote/address.js';
import type { Stretch } from '../sources/source-options.js';
import { type Fingerprint, fingerprintOf } from './fingerprint.js';
import type { LayerImport } from './import-job.js';
import { type InputFacts, type OpenSource, openSourceOf } from './open-source.js';

export interface Input extends InputFacts {
  open(layerStretch: Stretch | undefined): Promise<OpenSource>;
}

type Job = Pick<LayerImport, 'options' | 'catalogue'>;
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

async function linkedInput(given: Facts, { options }: Job): Promise<Input> {
  const fetched = await fetchFirstBytes(given.path);
  const facts = {
    ...given,
    fingerprint: await fingerprintOf(given.path, options, [fetched.address, fetched.identity]),
  };
  const open = (layerStretch: Stretch | undefined): Promise<OpenSource> =>
    withLinkableFile(fetched, async (file) => {
      const image = await describeLink(file, { ...options, layerStretch });
      const opened = openSourceOf(facts, file, image, options);
      const { address, levels } = file.link;
      const text = writeLink({ ...file.link, look: image.look });
      return { ...opened, fetched, source: { ...opened.source, link: { address, levels, text } } };
    });
  return { ...facts, open };
}

/** By its ETags, so that a rerun need not download it. Undefined if it has none, or if its address is a secret. */
async function remoteFingerprintOf(address: string, { options }: Job): Promise<Fingerprint | undefined> {
  if (!isRemote(address) || holdsCredentials(address)) return undefined;
  const { peekAt } = await import('../sources/remote/download.js');
  const identities = await Promise.all(partsOf(address).map(async (part) => (await peekAt(part)).identity));
  return identities.every(({ version }) => version)
    ? fingerprintOf(address, options, [address, identities])
    : undefined;
}

export async function withInput<Result>(
  path: string,
  job: Job,
  use: (input: Input) => Promise<Result>,
): Promise<Result> {
  const given = { path, stacDate: job.catalogue?.get(path)?.date };
  if (job.options.link) return use(await linkedInput(given, job));
  const fingerprint = await remoteFingerprintOf(path, job);
  if (fingerprint) {
    // The download has no name after it is opened, and lasts until it is closed.
    const open = (layerStretch: Stretch | undefined): Promise<OpenSource> =>
      withLocalFile(path, async (localPath) => {
        const { pixelDigests } = await fingerprintOf(localPath, job.options);
        return openLocal(
          localPath,
          { ...given, fingerprint: { ...fingerprint, pixelDigests } },
          job,
          layerStretch,
        );
      });
    return use({ ...given, fingerprint, open });
  }
  return withLocalFile(path, async (localPath) => {
    const facts = { ...given, fingerprint: await fingerprintOf(localPath, job.options) };
    return use({ ...facts, open: (layerStretch) => openLocal(localPath, facts, job, layerStretch) });
  });
}
