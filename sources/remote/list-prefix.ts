import { splitS3Address } from './address.js';
import type { Patience } from './patience.js';
import { withRetries } from './retries.js';

/** The address of every object under an S3 address, which is taken for a folder. */
export async function listPrefix(address: string, patience: Patience): Promise<string[]> {
  const { listS3 } = await import('./s3.js');
  const folder = address.endsWith('/') ? address : `${address}/`;
  const { bucket } = splitS3Address(address);
  const addresses: string[] = [];
  let page: string | undefined;
  do {
    const { keys, nextPage } = await withRetries(address, patience, ({ signal }) =>
      listS3(folder, page, signal),
    );
    addresses.push(...keys.map((key) => `s3://${bucket}/${key}`));
    page = nextPage;
  } while (page);
  return addresses;
}
