import { fork } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism, loadavg } from 'node:os';
import { fileURLToPath } from 'node:url';
import { formatSize, parseSize } from '../../protocol/units.js';

const count = { parse: (text) => (/^\d+$/.test(text) ? Number(text) : undefined), format: String };
const size = { parse: parseSize, format: formatSize };

const CASES = {
  file: { ...size, amounts: '1GiB,6GiB', load: async () => (await import('./scale/file.js')).inParts },
  hashed: { ...size, amounts: '1GiB,6GiB', load: async () => (await import('./scale/file.js')).hashedWhole },
  parts: { ...count, amounts: '1000,10000', load: async () => (await import('./scale/parts.js')).manyParts },
  uploads: { ...count, amounts: '20,200', load: async () => (await import('./scale/uploads.js')).manyUploads },
  sweep: { ...count, amounts: '1000,10000', load: async () => (await import('./scale/sweep.js')).staleStubs },
  deleteOwner: {
    ...count,
    amounts: '1000,10000',
    load: async () => (await import('./scale/delete-owner.js')).manyFiles,
  },
};
const FUNCTION_LIMIT_MIB = 256;

function readRuns(args) {
  return (args.length > 0 ? args : Object.keys(CASES)).flatMap((arg) => {
    const [name, given] = arg.split('=');
    if (!Object.hasOwn(CASES, name)) {
      const known = Object.entries(CASES).map(([key, { amounts }]) => `${key}[=${amounts}]`);
      throw new Error(`There is no case ${JSON.stringify(name)}. Usage: npm run scale -- ${known.join(' ')}`);
    }
    return (given ?? CASES[name].amounts).split(',').map((text) => {
      const amount = CASES[name].parse(text);
      if (!amount) throw new Error(`${name} takes amounts such as ${CASES[name].amounts}; received "${text}"`);
      return { name, amount };
    });
  });
}

/** Each run has a process of its own, so that the peak of memory is its own too. */
async function measure({ name, amount }) {
  const load = loadavg()[0].toFixed(1);
  const child = fork(fileURLToPath(import.meta.url), [name, String(amount)]);
  let figures;
  child.on('message', (message) => {
    figures = message;
  });
  const [code] = await once(child, 'exit');
  const title = `${name}=${CASES[name].format(amount)}`;
  if (code !== 0 || !figures) throw new Error(`${title} failed`);
  const lines = Object.entries({ ...figures, 'load at start': load }).map(([key, value]) => `  ${key}: ${value}`);
  console.log([title, ...lines].join('\n'));
  if (figures['function MiB'] > FUNCTION_LIMIT_MIB) throw new Error(`The function took over ${FUNCTION_LIMIT_MIB} MiB`);
}

if (process.send) {
  const [name, amount] = process.argv.slice(2);
  const figures = await (await CASES[name].load())(Number(amount));
  const peakMiB = Math.round(process.resourceUsage().maxRSS / 1024);
  process.send({ ...figures, 'local stack and client MiB': peakMiB }, () => process.exit());
} else {
  process.env.AWS_EC2_METADATA_DISABLED = 'true';
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  process.env.CDK_DISABLE_CLI_TELEMETRY = 'true';
  try {
    const runs = readRuns(process.argv.slice(2));
    console.log(`Node ${process.version}, ${availableParallelism()} cores; memory is peak resident size`);
    for (const run of runs) await measure(run);
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
}
