import { isS3 } from './address.js';
import { getHttp } from './http.js';
import type { RemoteAnswer, RemoteRequest } from './remote-file.js';

/** One request for a download, which may be redirected. Also gives the address that answered. */
export async function get(
  address: string,
  request: RemoteRequest,
): Promise<RemoteAnswer & { readonly address: string }> {
  if (!isS3(address)) return getHttp(address, request, true);
  const { getS3 } = await import('./s3.js');
  return { ...(await getS3(address, request)), address };
}
