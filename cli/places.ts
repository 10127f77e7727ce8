import type { Command } from 'commander';

export function addPlacesCommand(_program: Command): void {}
