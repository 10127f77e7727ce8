import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

export const CLI = fileURLToPath(new URL('../../cli/main.js', import.meta.url));

/** Without tap's variables, and without the developer's own TERRAWMS_* settings. */
export function cleanEnvironment(extra = {}) {
  const kept = Object.entries(process.env).filter(([key]) => !/^(TERRAWMS_|NODE_OPTIONS|_?TAP)/.test(key));
  return { ...Object.fromEntries(kept), ...extra };
}

/** Starts the real command. `finished` gives its exit code and what it printed. */
export function startCli(args, { env, command = [process.execPath, CLI], ...options } = {}) {
  const [program, ...rest] = [...command, ...args.map(String)];
  const child = spawn(program, rest, {
    ...options,
    env: cleanEnvironment(env),
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const finished = once(child, 'close').then(([code, signal]) => ({ code, signal, ...output }));
  return { child, output, finished };
}

export function runCli(args, options) {
  return startCli(args, options).finished;
}

/** Like `runCli`, but a failure throws, and the result is the standard output. */
export async function terrawms(args, options) {
  const { code, stdout, stderr } = await runCli(args, options);
  if (code !== 0) throw new Error(`terrawms ${args.join(' ')} exited with ${code}:\n${stderr}`);
  return stdout;
}

/** Runs `terrawms serve ...` or `terrawms demo ...` on a free port until the test ends. */
export async function startServer(t, args, options) {
  const server = startCli(
    [...args, '--port', 0, ...(args.includes('--workers') ? [] : ['--workers', 1])],
    options,
  );
  const stop = () => {
    server.child.kill('SIGTERM');
    return server.finished;
  };
  t.teardown(stop);
  const url = await new Promise((resolve, reject) => {
    server.child.stdout.on('data', () => {
      const match = /^Serving .* on (http:\S+)$/m.exec(server.output.stdout);
      if (match) resolve(match[1]);
    });
    server.finished.then(({ stderr }) =>
      reject(new Error(`The server ended before it listened:\n${stderr}`)),
    );
  });
  return { ...server, url, stop };
}
