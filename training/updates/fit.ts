import { type Network, WEIGHT_SCALE } from "../../src/domain/search/updates/network.js";
import { KINDS, type Pair } from "./pairs.js";

const UNITS = 24;
const EPOCHS = 25;
const RATE = 0.1;
const DECAY = 0.0003;
// Each step leaves out this share of the features, so that the network leans on no single one.
const DROPOUT = 0.2;
// A feature is learnt only if the pairs of this many facts have it.
const LEAST_GROUPS = 12;
const WEIGHT_WITHOUT_VECTORS = 0.3;

/** Returns a seeded generator of numbers from 0 to 1, so that a refit gives the same weights. */
function seededRandom(): () => number {
  let state = 1;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

function commonFeatures(pairs: readonly Pair[]): string[] {
  const groups = new Map<string, Set<number>>();
  for (const { features, group } of pairs) {
    for (const [name, value] of features) if (value !== 0) groups.set(name, (groups.get(name) ?? new Set()).add(group));
  }
  return [...groups].flatMap(([name, seen]) => (seen.size >= LEAST_GROUPS ? name : [])).sort();
}

/** One weight for each hidden unit, with the sums of their squared gradients. */
interface Row {
  weights: Float64Array;
  squares: Float64Array;
  /** How many pairs use the row. */
  uses: number;
}

/** Takes one step of AdaGrad. */
function descend({ weights, squares }: Row, gradients: Float64Array, scale: number, decay: number, rate: number): void {
  for (let unit = 0; unit < UNITS; unit++) {
    const weight = weights[unit] ?? 0;
    const gradient = scale * (gradients[unit] ?? 0) + decay * weight;
    const square = (squares[unit] ?? 0) + gradient * gradient;
    squares[unit] = square;
    weights[unit] = weight - (rate * gradient) / Math.sqrt(square);
  }
}

/** Fits a network to the pairs by stochastic gradient descent on the cross-entropy. */
export function fit(pairs: readonly Pair[]): Network {
  const random = seededRandom();
  const newRow = (spread: number): Row => ({
    weights: Float64Array.from({ length: UNITS }, () => spread * (random() - 0.5)),
    squares: new Float64Array(UNITS).fill(0.05),
    uses: 0,
  });
  const inputs = new Map(commonFeatures(pairs).map((name) => [name, newRow(0.1)]));
  const [biases, outputs] = [newRow(0.1), newRow(1)];
  const samples = pairs.map(({ features, kind, isSameFact, hasVectors }) => ({
    target: Number(isSameFact),
    weight: KINDS[kind] * (hasVectors ? 1 : WEIGHT_WITHOUT_VECTORS),
    rows: features.flatMap(([name, value]) => {
      const row = inputs.get(name);
      return row && value !== 0 ? { row, value: value / (1 - DROPOUT) } : [];
    }),
  }));
  for (const { row } of samples.flatMap(({ rows }) => rows)) row.uses++;

  const [hidden, gradients] = [new Float64Array(UNITS), new Float64Array(UNITS)];
  const steps = EPOCHS * samples.length;
  for (let step = 0; step < steps; step++) {
    // The steps shrink to nothing, so that the last few pairs do not sway the result.
    const rate = RATE * (1 - step / steps);
    const sample = samples[Math.floor(random() * samples.length)];
    if (!sample) continue;
    const rows = sample.rows.filter(() => random() >= DROPOUT);
    hidden.set(biases.weights);
    for (const { row, value } of rows) {
      for (let unit = 0; unit < UNITS; unit++) hidden[unit] = (hidden[unit] ?? 0) + value * (row.weights[unit] ?? 0);
    }
    for (let unit = 0; unit < UNITS; unit++) hidden[unit] = Math.max(hidden[unit] ?? 0, 0);
    const logit = hidden.reduce((sum, value, unit) => sum + value * (outputs.weights[unit] ?? 0), 0);
    const error = sample.weight * (1 / (1 + Math.exp(-logit)) - sample.target);
    for (let unit = 0; unit < UNITS; unit++) gradients[unit] = hidden[unit] ? error * (outputs.weights[unit] ?? 0) : 0;
    descend(outputs, hidden, error, DECAY, rate);
    descend(biases, gradients, 1, 0, rate);
    // A row decays only when it is used, so a rare one has to decay by more each time.
    for (const { row, value } of rows) descend(row, gradients, value, (DECAY * samples.length) / row.uses, rate);
  }

  const rounded = ({ weights }: Row): number[] => Array.from(weights, (weight) => Math.round(WEIGHT_SCALE * weight));
  return {
    inputs: new Map(Array.from(inputs, ([name, row]) => [name, rounded(row)])),
    biases: rounded(biases),
    outputs: rounded(outputs),
  };
}
