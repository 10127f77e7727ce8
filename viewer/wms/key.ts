// Carries the key in the page's own address on to every address that the viewer asks for or hands out.

export function pageKey(): string | undefined {
  const parameters = [...new URLSearchParams(globalThis.location?.search)];
  return parameters.find(([name]) => name.toLowerCase() === 'key')?.[1] || undefined;
}

export function withKey(url: string): string {
  const key = pageKey();
  return key ? `${url}${url.includes('?') ? '&' : '?'}key=${encodeURIComponent(key)}` : url;
}
