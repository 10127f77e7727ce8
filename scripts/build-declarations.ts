// Writes the type declarations of the library, and of the files that those import.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';

const ENTRY = join('library', 'index.ts');

/** Each file is turned by itself, which takes a moment where the whole compiler would take many seconds. */
function declarationOf(path: string): string {
  const { outputText, diagnostics = [] } = ts.transpileDeclaration(readFileSync(path, 'utf8'), {
    fileName: path,
  });
  if (diagnostics.length === 0) return outputText;
  throw new Error(`${path}: ${ts.flattenDiagnosticMessageText(diagnostics[0].messageText, '\n')}`);
}

/** Returns their paths. */
export function buildDeclarations(): string[] {
  const written: string[] = [];
  // The loop also reaches the paths that it adds.
  const paths = new Set([ENTRY]);
  for (const path of paths) {
    const text = declarationOf(path);
    const target = join('dist', path.replace(/\.ts$/, '.d.ts'));
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, text);
    written.push(target);
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      if (fileName.startsWith('.')) paths.add(join(dirname(path), fileName.replace(/\.js$/, '.ts')));
    }
  }
  return written;
}
