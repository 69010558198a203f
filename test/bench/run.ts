import { availableParallelism, cpus } from 'node:os';
import { Command, InvalidArgumentError, Option } from 'commander';
import { MiB } from '../../protocol/limits.js';
import { measureClientSize } from './measures/client-size.js';
import { measureCost } from './measures/cost.js';
import { measureFunctions } from './measures/functions.js';
import { measureMemory } from './measures/memory.js';
import { measureSigning } from './measures/signing.js';
import { measureStreamMemory } from './measures/stream-memory.js';
import { CASES, DEFAULT_RUNS, jsonRow, race, tableRow } from './race.js';
import { table } from './report.js';
import { CLIENTS } from './rig/clients.js';
import { startRig } from './rig/index.js';

const MEASURES = {
  signing: measureSigning,
  functions: measureFunctions,
  'client-size': measureClientSize,
  memory: measureMemory,
  'stream-memory': measureStreamMemory,
  cost: measureCost,
};

function listOption(flag: string, known: object) {
  const names = Object.keys(known);
  return new Option(`${flag} <names>`, `all, or any of ${names.join(', ')}, with commas`).argParser((text) => {
    if (text === 'all') return names;
    const unknown = text.split(',').find((name) => !names.includes(name));
    if (unknown !== undefined) throw new InvalidArgumentError(`"${unknown}" is not one of ${names.join(', ')}.`);
    return text.split(',');
  });
}

function wholeNumber(text: string) {
  if (!/^[1-9]\d{0,4}$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1 to 99999.');
  return Number(text);
}

const options = new Command('npm run bench --')
  .description('Races this client against its peers on loopback. With nothing named, it runs every case.')
  .addOption(listOption('--cases', CASES))
  .addOption(listOption('--clients', CLIENTS))
  .addOption(listOption('--measures', MEASURES).conflicts('json'))
  .option('--runs <count>', `runs of each client (default: ${DEFAULT_RUNS}, or 1 for some peers)`, wholeNumber)
  .option('--size <MiB>', 'size of the large file', wholeNumber, 512)
  .option('--files <count>', 'number of small files', wholeNumber, 500)
  .option('--json', 'print only the medians of the shaped cases, or of those named, as a JSON array')
  .parse()
  .opts();

const allCases = Object.keys(CASES).filter((name) => !options.json || CASES[name].profile);
const cases: string[] = options.cases ?? (options.measures ? [] : allCases);
const measures: string[] = options.measures ?? [];

// Exiting, unlike being killed, removes the files.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(130));

const rig = await startRig();
try {
  const rows = [];
  if (!options.json) console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}\n`);
  for (const name of cases) {
    const results = await race(rig, name, { ...options, size: options.size * MiB, files: options.files });
    rows.push(...results.map(jsonRow));
    if (!options.json) console.log(table(name, results.map(tableRow)));
  }
  for (const name of measures) console.log(table(name, await MEASURES[name](rig)));
  if (options.json) console.log(JSON.stringify(rows));
} finally {
  await rig.stop();
}
