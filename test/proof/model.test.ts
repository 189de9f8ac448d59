import { expect, test } from "vitest";
import { useWorld } from "../support/world.js";
import { checkModel, STEPS } from "./model/run.js";

const world = useWorld({ MINDKEEP_EMBEDDINGS: "none" });

/** Rules that the sequences must have seen decide a read, and states that they must have reached. */
const DEPTHS = [
  ...["owner", "own role", "role by team or scope", "custom role", "raised", "support", "emergency", "public"],
  ...["public, from another organization", "no role", "role's clearance", "type limit", "brief", "placeholder"],
  ...["originator", "named", "tagged team", "team's clearance", "outside the audience", "client", "dead token"],
  ...["token's clearance", "token's minds", "forgotten", "purged", "replaced", "replaced unseen"],
  ...["old version shown", "old version hidden", "json export", "handoff export", "explanation about others"],
]
  .map((rule) => `read: ${rule}`)
  .concat("viewers on narrowing: keep", "viewers on narrowing: remove", "lapse of raises", "expiry of a token")
  .concat("a child is raised", "a child is forgotten", "a child follows to another audience")
  .concat("refusals compared with the absent");

const WANTED = [...Object.keys(STEPS).map((kind) => `accepted: ${kind}`), ...DEPTHS];

// Between them these reach everything wanted. A change to the generator may need others.
const SEEDS = [20, 25];

test("the server and the reference agree on random sequences", async () => {
  const counts = {};
  for (const seed of SEEDS) await checkModel(world, seed, counts);
  expect(WANTED.filter((what) => !counts[what])).toEqual([]);
  expect(counts.moot ?? 0).toBeLessThan(counts.operations / 25);
}, 600_000);
