import type { Command } from 'commander';
import { defaultConfig } from '../agent/config/load.js';
import { withWeather } from '../simulator/scenario/generate-weather.js';
import { LONGEST_RUN } from '../simulator/scenario/parse-scenario.js';
import { readScenarioFor } from '../simulator/scenario/read-scenario.js';
import { Simulation } from '../simulator/simulation.js';
import { adviseOn } from '../simulator/survey/advice.js';
import { describeAdvice } from '../simulator/survey/describe-advice.js';
import { MOST_COLD_SITES, giveHeadStart, isWorthHeadStart, runUntilConnected } from '../simulator/survey/head-start.js';
import { isSurvey } from '../simulator/survey/survey.js';
import { followTimeline } from '../simulator/scoring/timeline.js';
import { InputError } from '../text/input-error.js';
import { printable } from '../text/terminal.js';
import { jsonText } from '../web/model/text.js';
import { collect } from './compare/flags.js';
import { defineListFlags, refuseListFlags, surveyOptionsOf, type ListFlags } from './sim/list-flags.js';
import { prepareFolder, writeOutput } from './sim/output.js';
import { Progress, stageReporter } from './sim/progress.js';
import { summarise } from './sim/summary.js';
import { TimelineFile } from './sim/timeline-file.js';

interface Flags extends ListFlags {
  seconds?: string;
  seed: string;
  set?: string[];
  out?: string;
  timeline?: string;
  weather?: boolean;
  json?: boolean;
  advice?: boolean;
  log?: boolean;
  serve?: string | true;
}

const HEAD_START = `planning the channels: with over ${MOST_COLD_SITES} sites, the nodes start from a finished plan (--cold has them form the mesh from nothing)`;

export function define(command: Command): void {
  command
    .argument('<scenario>', 'a scenario (JSON), or a list of sites (CSV, XLSX, KML, KMZ, GeoJSON or GPX)')
    .option('--seconds <n>', 'simulated seconds to run (default: as the scenario says, or until the mesh has settled)')
    .option('--seed <n>', 'the same seed gives the same run', '1')
    .option('--set <section.key=value>', 'change a setting on every node; repeatable', collect)
    .option('--weather', 'add made-up weather, busy links and flat batteries (default length: two hours)')
    .option(
      '--out <dir>',
      "write each node's ospfd.conf and the topology; for a list also a page, KML and a survey to edit",
    )
    .option('--timeline <file>', "write a line of JSON whenever a node's uplink or radios change")
    .option('--json', 'print the report as JSON')
    .option('--advice', 'add the weak spots of the site, as for a survey')
    .option('--log', "print every agent's log to standard error")
    .option('--serve [host:port]', 'carry on in real time, and serve the status page (default: 127.0.0.1:8080)')
    .action(simulate);
  defineListFlags(command);
}

function numberIn(flag: string, text: string, pattern: RegExp, most: number, what: string): number {
  if (!pattern.test(text) || Number(text) > most)
    throw new InputError(`${flag} must be ${what} from 0 to ${most}, not "${text}".`);
  return Number(text);
}

function printLog(at: number, node: string, level: string, message: string): void {
  if (level !== 'debug') console.error(printable(`${at.toFixed(1).padStart(7)} ${node}: ${message}`));
}

async function runFor(simulation: Simulation, seconds: number, onSecond: () => void): Promise<void> {
  do {
    await simulation.runUntil(Math.min(simulation.seconds + 1, seconds));
    onSecond();
  } while (simulation.seconds < seconds);
}

async function simulate(file: string, flags: Flags): Promise<void> {
  const asked =
    flags.seconds === undefined ? null : numberIn('--seconds', flags.seconds, /^\d+(\.\d+)?$/, LONGEST_RUN, 'a number');
  const seed = numberIn('--seed', flags.seed, /^\d+$/, 2 ** 32 - 1, 'a whole number');
  const serving = flags.serve === undefined ? null : await import('./sim/serve.js');
  const listen = serving?.parseListen(flags.serve === true ? '127.0.0.1:8080' : (flags.serve ?? ''));
  const config = defaultConfig(flags.set ?? []);
  const site = await readScenarioFor(file, config, { ...surveyOptionsOf(flags), progress: stageReporter() });
  if (!isSurvey(site)) refuseListFlags(flags, file);
  const scenario = flags.weather ? withWeather(site, { seed, seconds: asked ?? undefined }) : site;
  const seconds = asked ?? scenario.seconds ?? null;
  if (flags.out !== undefined) prepareFolder(flags.out, file);
  const timeline = flags.timeline === undefined ? null : new TimelineFile(flags.timeline, file);

  const simulation = await Simulation.create(scenario, {
    seed,
    config,
    strict: true,
    log: flags.log ? printLog : undefined,
  });
  const progress = new Progress(simulation, seconds);
  try {
    if (timeline) followTimeline(simulation, (entry) => timeline.write(entry));
    const headStart = isSurvey(site) && isWorthHeadStart(site) && !flags.cold;
    if (headStart) console.error(HEAD_START);
    const problems = headStart ? await giveHeadStart(simulation, site, config, seed) : [];
    const onSecond = (): void => progress.show();
    if (seconds !== null) await runFor(simulation, seconds, onSecond);
    else if (headStart) await runUntilConnected(simulation, onSecond);
    else await simulation.runUntilSettled(onSecond);
    progress.clear();
    timeline?.close();

    const report = simulation.report();
    report.problems = [...new Set([...problems, ...report.problems])];
    const advice = flags.advice || isSurvey(site) ? adviseOn(site, report) : undefined;
    const written = flags.out === undefined ? null : writeOutput(flags.out, simulation, config);
    const sheets =
      flags.out === undefined || !isSurvey(site) || !advice
        ? null
        : (await import('./sim/survey-output.js')).writeSurvey(flags.out, file, site, report, advice);
    const nodes = report.nodes.map((node, at) => ({ ...node, lat: site.nodes[at].lat, lon: site.nodes[at].lon }));
    if (flags.json) console.log(jsonText({ ...report, nodes, advice }));
    else
      console.log(
        [summarise(scenario, report), advice && describeAdvice(advice), written, sheets].filter(Boolean).join('\n\n'),
      );
    if (serving && listen) await serving.serve(simulation, listen, config.web.tiles);
  } catch (error) {
    progress.clear();
    throw error;
  } finally {
    await simulation.close();
  }
}
