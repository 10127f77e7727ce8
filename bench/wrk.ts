// A load from wrk, for answers that come faster than a client in Node can ask.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { CLIENTS, type LoadResult, urlOf } from './load.js';
import { outputOf, type RunningServer } from './processes.js';
import type { MapRequest } from './requests.js';

/** What the script prints as its last line. */
interface Summary {
  readonly microseconds: number;
  readonly maps: number;
  readonly bytes: number;
  readonly failures: number;
  readonly histogram: readonly (readonly [microseconds: number, count: number])[];
}

/** Asks for the paths in turn, again and again. A good reply is a 200 with a JPEG's first and last bytes. */
function scriptFor(paths: readonly string[]): string {
  return String.raw`
local paths = { ${paths.map((path) => JSON.stringify(path)).join(',\n')} }
local requests = {}
local sent = 0
local only_thread
maps = 0
bytes = 0
bad_replies = 0

function setup(thread) only_thread = thread end

function init()
  for index, path in ipairs(paths) do requests[index] = wrk.format("GET", path) end
end

function request()
  sent = sent + 1
  return requests[(sent - 1) % #requests + 1]
end

function response(status, headers, body)
  if status == 200 and body:sub(1, 3) == "\255\216\255" and body:sub(-2) == "\255\217" then
    maps = maps + 1
    bytes = bytes + #body
  else
    bad_replies = bad_replies + 1
  end
end

function done(summary, latency)
  local errors = summary.errors
  local failures = only_thread:get("bad_replies") + errors.connect + errors.read + errors.write + errors.timeout
  local histogram = {}
  for index = 1, #latency do histogram[index] = string.format("[%d, %d]", latency(index)) end
  print(string.format('{"microseconds": %d, "maps": %d, "bytes": %.0f, "failures": %d, "histogram": [%s]}',
    summary.duration, only_thread:get("maps"), only_thread:get("bytes"), failures, table.concat(histogram, ",")))
end
`;
}

/** Like `runLoad`, for JPEGs. wrk takes whole seconds. */
export async function runWrk(
  server: RunningServer,
  requests: readonly MapRequest[],
  { folder, seconds }: { readonly folder: string; readonly seconds: number },
): Promise<LoadResult> {
  const { origin } = new URL(server.wmsUrl);
  const script = join(folder, 'load.lua');
  await writeFile(script, scriptFor(requests.map((request) => urlOf(server, request).slice(origin.length))));
  const options = ['-t', 1, '-c', CLIENTS, '-d', Math.ceil(seconds), '--timeout', 10, '-s', script];
  const output = await outputOf('wrk', [...options, origin]);
  const { microseconds, maps, bytes, failures, histogram }: Summary = JSON.parse(
    output.slice(output.indexOf('{')),
  );
  if (failures > 0 || maps === 0)
    throw new Error(`${server.name} gave wrk ${maps} JPEGs, and failed ${failures} times.`);
  const latenciesMs = histogram.flatMap(([latency, count]) => Array<number>(count).fill(latency / 1000));
  return { seconds: microseconds / 1e6, maps, bytes, latenciesMs };
}
