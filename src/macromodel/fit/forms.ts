/**
 * The choice between a plain model and one with delays. `better` makes it. All else here only saves time, by not
 * making a candidate that could not win.
 */
import { argMax, range } from "../../numeric/grid.js";
import { dot, fromRows, row } from "../../numeric/matrix.js";
import { envelopeOf } from "../delays/arrivals.js";
import { fitMatched } from "../delays/matched.js";
import { type DelayedFit, type DelayedStart, searchDelays, startDelays } from "../delays/search.js";
import { better, type Candidate, type Job, meets } from "./candidate.js";
import { plainCost, simulationCost } from "./cost.js";
import { finish, isSpoiltByEnforcement } from "./finish.js";
import { searchOrder } from "./order.js";
import { fitPlain } from "./plain.js";
import type { Problem } from "./problem.js";
import { leavesWhiteNoise, ROUGH } from "./residual.js";
import { functionsOf } from "./trial.js";

// These came by trial. `npm run validate -- fitting` shows their effect on the errors, `npm run bench -- fitting` on the time.
/** The length of a response, in turns of phase over the band. */
const TURNS = {
  /** Below this, a plain model is always smaller than one with delays. */
  fewest: 8,
  /** The same for a matched line, whose model with delays is smaller than most. */
  fewestIfMatched: 4,
  /** Data that no passive model can follow closely gains little from delays below this. */
  fewestIfActive: 24,
  /** Below this, a plain model is quick to find, and is made first. */
  short: 20,
  /** From here on delays are tried, however little the first arrivals explain. */
  long: 100,
  /** An echo this late, however faint, takes a plain model more poles than it is worth. */
  tooMany: 200,
};
/** The poles that a plain model takes for each turn. */
const POLES_PER_TURN = { least: 2, usual: 3, most: 6 };
/** Data that starts above this part of its top, such as a waveguide's, disperses too much for delays. */
const BAND_PASS = 0.1;
/** Beyond this many ports, delays take longer to fit than they would save on a short line. */
const MANY_PORTS = 12;
/** If the first arrivals leave more than this part of the response, it rings as a filter does, and is no line. */
const LEFT_BY_FLIGHT = 0.55;
/** A fit with this many times a candidate's rms error will not catch up with it by being finished. */
const OUT_OF_REACH = 1.2;
/** A strong arrival stands this many tolerances high, and has this part of the strongest's power, which clears the window's sidelobes. */
const STRONG = { tolerances: 3, power: 0.01 };

/** Turns of phase over the band, up to the last strong arrival and up to the last that matters at all. */
function turnsOf({ omegas, groups, tolerance }: Problem): { strong: number; faint: number } {
  const responses = groups.flatMap(({ components }) => range(components.rows).map((r) => row(components, r)));
  const { step, power } = envelopeOf(omegas, fromRows(responses), 0.25);
  const until = (least: number): number =>
    (power.findLastIndex((value) => value > least) * step * (1 - omegas[0])) / (2 * Math.PI);
  return {
    strong: until(Math.max((STRONG.tolerances * tolerance) ** 2, STRONG.power * power[argMax(power)])),
    faint: until(tolerance ** 2),
  };
}

/** A first model with delays, and the response's length in turns, if the data looks like a line's. */
export async function asLine(
  job: Job,
  problem: Problem,
): Promise<{ start: DelayedStart; turns: number } | undefined> {
  const { strong, faint } = turnsOf(problem);
  const hasLateEcho = faint > TURNS.tooMany;
  const turns = hasLateEcho ? Math.max(strong, faint / 2) : strong;
  if (turns < (job.reachable ? TURNS.fewest : TURNS.fewestIfActive) || problem.omegas[0] > BAND_PASS)
    return undefined;
  const start = await startDelays(problem, job.flights, hasLateEcho ? 0 : Math.PI * TURNS.fewest);
  const size = Math.sqrt(dot(job.data.s, job.data.s) / (job.data.s.length / 2));
  return start && (turns >= TURNS.long || start.trial.rms <= LEFT_BY_FLIGHT * size)
    ? { start, turns }
    : undefined;
}

/** Whether a short line's plain model leaves delays nothing to gain. */
const isEnough = (plain: Candidate, { tolerance, ports }: Problem): boolean =>
  plain.found.stop === "noise" || (meets(plain, tolerance) && ports > MANY_PORTS);

/** No plain model does better than white noise, or than a fit with more functions than it could have. */
function isBeyondPlain({ search }: Job, { stop, trial }: DelayedFit): boolean {
  if (stop === "tolerance" || trial.rms >= ROUGH) return false;
  return (
    functionsOf(trial) > search.maxOrder || (stop === "noise" && !search.insist && leavesWhiteNoise(trial))
  );
}

/** Whether a fit with delays, once finished, could rank above this plain model. */
function couldBeat({ stop, problem, trial }: DelayedFit, plain: Candidate): boolean {
  if (!meets(plain, problem.tolerance)) return trial.rms <= OUT_OF_REACH * plain.rms;
  return stop === "tolerance" && simulationCost(problem, trial.shape) <= plain.cost;
}

/** A plain model of no more than this simulation cost, if one comes near the tolerance. */
async function plainWithin(
  job: Job,
  problem: Problem,
  cost: number,
  turns: number,
): Promise<Candidate | undefined> {
  let maxOrder = job.search.maxOrder;
  while (maxOrder > 0 && plainCost(problem, maxOrder) > cost) maxOrder = Math.floor(0.95 * maxOrder);
  if (maxOrder < POLES_PER_TURN.least * turns) return undefined;
  const search = { ...job.search, maxOrder };
  const found = await searchOrder(problem, search);
  return found.stop === "order" ? undefined : fitPlain({ ...job, search }, problem, found);
}

/** A plain model to set against a finished one with delays, unless none could rank above it. */
async function plainRival(
  job: Job,
  problem: Problem,
  { delayed, fit, turns }: { delayed: Candidate; fit: DelayedFit; turns: number },
): Promise<Candidate | undefined> {
  if (meets(delayed, problem.tolerance)) return plainWithin(job, problem, delayed.cost, turns);
  const isUnbeatable =
    isBeyondPlain(job, fit) &&
    !isSpoiltByEnforcement(delayed, problem.tolerance) &&
    delayed.cost < plainCost(problem, POLES_PER_TURN.usual * turns);
  return isUnbeatable ? undefined : fitPlain(job, problem);
}

/** The candidates for a single line of known flight, if its model with that delay meets the tolerance. */
async function matchedLine(job: Job, problem: Problem): Promise<Candidate[] | undefined> {
  const turns = job.flights[0] / (2 * Math.PI);
  if (job.flights.length !== 1 || turns < TURNS.fewestIfMatched) return undefined;
  const fit = fitMatched(problem, job.flights[0], job.search);
  const delayed = fit && (await finish(job, fit.problem, fit));
  if (!delayed || !meets(delayed, problem.tolerance)) return undefined;
  const plain = await plainWithin(job, problem, delayed.cost, turns);
  return plain ? [plain, delayed] : [delayed];
}

/** One candidate of each form that could win. Whichever is likelier to is made first, and bounds the search for the other. */
async function candidatesOf(job: Job, problem: Problem): Promise<Candidate[]> {
  // 1. A known line that is matched has its delays given.
  const matched = await matchedLine(job, problem);
  if (matched) return matched;

  // 2. What is no line gets a plain model.
  const line = await asLine(job, problem);
  if (!line) return [await fitPlain(job, problem)];
  const { start, turns } = line;

  // 3. So does a short line, to begin with.
  let plain = turns < TURNS.short ? await fitPlain(job, problem) : undefined;
  if (plain && isEnough(plain, problem)) return [plain];

  // 4. Search with delays, for as long as that is cheaper than a plain model is, or would be.
  const budget =
    plain && meets(plain, problem.tolerance) ? plain.cost : plainCost(problem, POLES_PER_TURN.most * turns);
  const fit = await searchDelays(start, { ...job.search, budget });

  // 5. A search that fell short is worth finishing only if a plain model does no better.
  if (fit.stop !== "tolerance" && !isBeyondPlain(job, fit)) plain ??= await fitPlain(job, problem);
  if (plain && !couldBeat(fit, plain)) return [plain];

  // 6. Finish it, and give the plain form its turn if it has had none.
  const delayed = await finish(job, fit.problem, fit);
  plain ??= await plainRival(job, problem, { delayed, fit, turns });
  return plain ? [plain, delayed] : [delayed];
}

export async function fitBestForm(job: Job, problem: Problem): Promise<Candidate> {
  const candidates = await candidatesOf(job, problem);
  return candidates.reduce((best, next) => better(best, next, problem.tolerance));
}
