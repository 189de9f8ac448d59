import type { Network } from "./network.js";
import searchWeights from "./search-weights.json" with { type: "json" };
import writeWeights from "./write-weights.json" with { type: "json" };

function networkOf({ inputs, biases, outputs }: typeof writeWeights | typeof searchWeights): Network {
  return { inputs: new Map(Object.entries(inputs)), biases, outputs };
}

/** These networks are fitted by `npm run train:updates`. One judges a write, and the other two search results. */
export const WRITE_NETWORK = networkOf(writeWeights);
export const SEARCH_NETWORK = networkOf(searchWeights);
