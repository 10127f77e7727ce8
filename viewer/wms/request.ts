const EXCEPTION_TYPE = /^(text\/xml|application\/vnd\.ogc\.se_xml)/;

export function parseXml(text: string): Document {
  return new DOMParser().parseFromString(text, 'application/xml');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Like `fetch`, but any failure is an error in the server's own words. WMS reports some with status 200. */
export async function request(url: string, signal?: AbortSignal): Promise<Response> {
  const response = await fetch(url, { signal }).catch(() => {
    throw new Error('The server is not answering.');
  });
  const type = response.headers.get('content-type') ?? '';
  if (EXCEPTION_TYPE.test(type)) {
    const text = await response.clone().text();
    const exception = text.includes('<ServiceException') && parseXml(text).querySelector('ServiceException');
    if (exception) throw new Error(exception.textContent.trim());
  }
  if (response.ok) return response;
  const reason = type.startsWith('text/plain') ? (await response.text()).trim() : '';
  throw new Error(reason || `The server answered with status ${response.status}.`);
}
