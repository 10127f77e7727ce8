// Reads the viewer's built files, and gives each its security policy.
import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { TextDocument } from '../http/documents.js';

export interface ViewerFile {
  readonly document: TextDocument;
  /** Its Content-Security-Policy. */
  readonly policy: string;
}

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

export function builtPath(name: string): string {
  return fileURLToPath(new URL(`../../viewer/${name}`, import.meta.url));
}

export function fontPath(weight: number): string {
  return builtPath(`../fonts/inter-latin-${weight}-normal.woff2`);
}

function hashesOf(markup: string, tag: 'script' | 'style'): string[] {
  return [...markup.matchAll(new RegExp(`<${tag}\\b[^>]*>(.*?)</${tag}>`, 'gs'))].map(([, content]) => {
    // A browser hashes the text as parsed.
    const text = content.replace(/<!\[CDATA\[|\]\]>/g, '').replaceAll('\r\n', '\n');
    return `'sha256-${hash('sha256', text, 'base64')}'`;
  });
}

/** Allows this server, and the scripts and styles that are written in the markup. */
function policyFor(markup: string): string {
  return [
    "default-src 'none'",
    ...(['script', 'style'] as const).map((tag) => [`${tag}-src 'self'`, ...hashesOf(markup, tag)].join(' ')),
    ...['img', 'font', 'connect'].map((kind) => `${kind}-src 'self'`),
    "base-uri 'none'",
    "form-action 'none'",
  ].join('; ');
}

/** Reads the file when it is first asked for, and keeps it. */
export function fileAt(path: string): () => ViewerFile {
  const extension = extname(path);
  let file: ViewerFile | undefined;
  return () => {
    if (file) return file;
    const bytes = readFileSync(path);
    const markup = ['.html', '.svg'].includes(extension) ? bytes.toString() : '';
    file = { document: new TextDocument(CONTENT_TYPES[extension], bytes), policy: policyFor(markup) };
    return file;
  };
}
