import type { Features } from "./features.js";

/** A network with one hidden layer. Its weights are stored in hundredths, which keeps the files small. */
export interface Network {
  /** Maps each feature to its weight in every hidden unit. */
  inputs: ReadonlyMap<string, ArrayLike<number>>;
  biases: ArrayLike<number>;
  outputs: ArrayLike<number>;
}

export const WEIGHT_SCALE = 100;

/** Returns the probability that the features describe two statements of one fact. Unknown features count for nothing. */
export function probability({ inputs, biases, outputs }: Network, features: Features): number {
  const hidden = Float64Array.from(biases);
  for (const [name, value] of features) {
    const weights = value === 0 ? undefined : inputs.get(name);
    if (!weights) continue;
    for (let unit = 0; unit < hidden.length; unit++) hidden[unit] = (hidden[unit] ?? 0) + value * (weights[unit] ?? 0);
  }
  const sum = hidden.reduce((total, value, unit) => total + Math.max(value, 0) * (outputs[unit] ?? 0), 0);
  return 1 / (1 + Math.exp(-sum / WEIGHT_SCALE ** 2));
}

/** Two statements count as being of one fact from this probability on. */
export const LEAST_PROBABILITY = { write: 0.3, search: 0.4 };
