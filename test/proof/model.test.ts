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

// Sequences run until everything wanted has been reached. The first seed is one from which that is soon.
const [FIRST_SEED, MOST_SEQUENCES] = [1, 8];

test("the server and the reference agree on random sequences", async () => {
  const counts = {};
  const missing = () => WANTED.filter((what) => !counts[what]);
  for (let seed = FIRST_SEED; missing().length && seed < FIRST_SEED + MOST_SEQUENCES; seed++) {
    await checkModel(world, seed, counts);
  }
  expect(missing()).toEqual([]);
  expect(counts.moot ?? 0).toBeLessThan(counts.operations / 25);
}, 600_000);
