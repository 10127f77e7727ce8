// Expands * and ? in paths, which Windows' shells leave to the program.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** Blind to case, so that *.tif finds A.TIF. As in a shell, a wildcard does not match a leading dot. */
function matcherOf(pattern: string): RegExp {
  const source = pattern
    .replace(/[$()+.[\\\]^{|}]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  return new RegExp(`^${pattern.startsWith('.') ? '' : '(?!\\.)'}${source}$`, 'isu');
}

function matchesOf(path: string): string[] {
  if (existsSync(path)) return [path];
  if (!/[*?]/.test(path) || dirname(path) === path) return [];
  const matcher = matcherOf(basename(path));
  return matchesOf(dirname(path)).flatMap((folder) =>
    namesIn(folder)
      .filter((name) => matcher.test(name))
      .sort()
      .map((name) => join(folder, name)),
  );
}

/** A path that exists, or that matches nothing, stays as it is. */
export function expandWildcards(paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    const matches = matchesOf(path);
    return matches.length > 0 ? matches : [path];
  });
}
