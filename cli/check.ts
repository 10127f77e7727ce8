import type { Command } from 'commander';
import type { CheckEvent, CheckReport } from '../operations/check.js';
import { counted } from '../operations/wording.js';
import { jsonOption, printOutcomeAsJson } from './json-outcome.js';
import { print } from './output.js';
import { storeLocation } from './store-option.js';
import { inTerminal } from './terminal.js';

function printFinding(event: CheckEvent): void {
  if (event.type === 'broken link') {
    const { layer, file, id, address, fault } = event.link;
    print(`Layer ${layer}, file ${file} (id ${id}), linked at ${address}: ${fault}`);
    return;
  }
  const { layer, file, fault, remedy } = event.damage;
  const part = file === null ? 'zoomed-out tiles' : `file ${file}`;
  print(`Layer ${layer}, ${part}: ${fault}.\n  ${remedy}`);
}

async function runCheck(location: string): Promise<void> {
  const { check, refuseFaults } = await import('../operations/check.js');
  const report = await inTerminal(location, check, { onEvent: printFinding });
  refuseFaults(report);
  const andLinks = report.links > 0 ? ` and ${counted(report.links, 'link')}` : '';
  print(`The store ${report.store} has no damage: ${counted(report.tiles, 'tile')}${andLinks} checked.`);
}

async function runCheckAsJson(location: string): Promise<void> {
  const { check, refuseFaults } = await import('../operations/check.js');
  let report: CheckReport | undefined;
  const work = async (): Promise<void> => {
    report = await inTerminal<CheckReport, CheckEvent>(location, check);
    refuseFaults(report);
  };
  await printOutcomeAsJson(work, () => report);
}

export function addCheckCommand(program: Command): void {
  program
    .command('check')
    .description('read the whole store, and report any damage')
    .addOption(jsonOption())
    .action(({ json }: { json?: boolean }, command: Command) =>
      (json ? runCheckAsJson : runCheck)(storeLocation(command)),
    );
}
