import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { accountSteps } from "./account-steps.js";
import { memberSteps } from "./member-steps.js";
import { memorySteps } from "./memory-steps.js";
import { mindSteps } from "./mind-steps.js";
import { checkList, marksIn, observe } from "./observe.js";
import { history, isLive, reads, readsPlace, seesMind, seesPlaceholder } from "./reference.js";
import { diceOf, openStage } from "./stage.js";
import { threadSteps } from "./thread-steps.js";

/**
 * A step is `{ token, tool, args, allowed, apply }`. `apply` changes the reference once the server has accepted, and
 * may return what is most worth looking at. `moot` marks the few requests that the rules let go either way.
 */
export const STEPS = { ...memorySteps, ...threadSteps, ...mindSteps, ...memberSteps, ...accountSteps };

const LENGTH = 200;
const DECK = Object.entries(STEPS).flatMap(([kind, [weight]]) => Array(weight * 2).fill(kind));
const OPENING = ["create a team", "create a mind", "define a role", "add a member"].flatMap((kind) => [kind, kind]);

/** A refusal must read the same when what the caller cannot see is swapped for what never existed. */
async function checkSameAsAbsent(stage, { token, tool, args, inDirectory }, text) {
  const hidden = [
    ...stage.minds.filter((mind) => !inDirectory && !seesMind(token, mind)),
    ...stage.memories.filter((each) => each.purged || !(readsPlace(token, each) || seesPlaceholder(token, each))),
  ];
  const given = JSON.stringify(args);
  const swapped = hidden.reduce((json, { id }) => json.replaceAll(id, randomUUID()), given);
  if (swapped === given) return;
  const absent = await token.speaker.attempt(tool, JSON.parse(swapped));
  const plain = (words) => words.replace(/[0-9a-f-]{36}/g, "ID");
  assert.equal(plain(text), plain(absent.text), "what is hidden is refused in other words than what is absent");
  stage.count("refusals compared with the absent");
}

async function take(stage, kind, step, trace) {
  const { token, tool, args, moot } = step;
  if (!token) {
    trace.push(kind);
    stage.count(`accepted: ${kind}`);
    return step.apply();
  }
  const readable = () => stage.memories.filter((each) => reads(token, each)).flatMap((each) => history(token, each));
  const known = [...readable(), ...marksIn(args)];
  const { ok, code, text, result } = await token.speaker.attempt(tool, args);
  const limits = [
    token.person.role,
    token.readOnly && "read-only",
    token.minds?.map((mind) => mind.name),
    token.clearance,
  ];
  trace.push(
    `${token.label} (${limits.filter((each) => each || each === 0)}): ${tool} ${JSON.stringify(args)} -> ${ok ? (result.id ?? "ok") : text}`,
  );

  assert.notEqual(code, "internal");
  assert.equal(code === "unauthenticated", !isLive(token), "the token is dead for one and alive for the other");
  if (isLive(token) && moot) stage.count("moot");
  else
    assert.equal(
      ok,
      isLive(token) && Boolean(step.allowed),
      `the reference ${ok ? "refuses" : "allows"} the last step`,
    );
  stage.count(`${ok ? "accepted" : "refused"}: ${kind}`);

  const outcome = ok ? await step.apply(result) : await checkSameAsAbsent(stage, step, text);
  for (const [field, value] of Object.entries(outcome?.answer ?? {})) assert.equal(result[field], value, field);
  known.push(...readable());
  const leaked = marksIn([text, result]).filter((mark) => !known.includes(mark));
  assert.deepEqual(leaked, [], "the answer holds text that the caller cannot read");
  return outcome;
}

/** Looks where the step is likeliest to have made a difference, through the eyes likeliest to notice. */
function focusOf(stage, touched) {
  const { watchDice: dice, tokens, memories, minds } = stage;
  const memory = touched.memory ?? dice.favour(memories, (each) => each.mind === touched.mind);
  const mind = touched.mind ?? memory?.mind ?? dice.pick(minds);
  const concerned = (token) =>
    touched.person
      ? token.person === touched.person
      : isLive(token) &&
        (memory && !memory.mind ? readsPlace(token, { ...memory, level: 0 }) : mind && seesMind(token, mind));
  return { memory, mind, observer: touched.observer ?? dice.favour(tokens, concerned) };
}

async function runSequence(world, { dice, watchDice, count, sampled }) {
  const stage = Object.assign(await openStage(world, dice), { watchDice, count });
  const trace = [];
  const [opening, deck] = [[...OPENING], []];
  let observer;
  try {
    while (trace.length < LENGTH) {
      // Drawn without putting back, so that even a short sequence meets the rare kinds.
      if (!deck.length) deck.push(...DECK);
      const kind = opening.shift() ?? deck.splice(deck.indexOf(dice.pick(deck)), 1)[0];
      const step = STEPS[kind][1](stage);
      if (!step) continue;
      observer = undefined;
      const outcome = await take(stage, kind, step, trace);
      if (outcome?.reached) count(outcome.reached);
      const focus = focusOf(stage, { ...step, ...outcome });
      observer = focus.observer;
      await observe(stage, observer, focus, sampled);
      count("operations");
    }
    for (observer of stage.tokens) await checkList(stage, observer);
  } catch (error) {
    const names = [...stage.minds, ...stage.memories];
    const story = names.reduce(
      (text, each) => text.replaceAll(each.id, each.name ?? `<${(each.versions[0] ?? each).text}>`),
      trace.join("\n"),
    );
    throw new Error(
      `${story}\n${observer ? `Seen by ${observer.label} (${observer.person.role}): ` : ""}${error.message}`,
      { cause: error },
    );
  } finally {
    // Public minds would otherwise show in the next sequence, whose reference knows nothing of them.
    for (const org of stage.orgs) await stage.allowPublic(org, false);
    for (const { speaker } of stage.tokens) await speaker.client.close();
  }
}

/** Runs the seed's sequence on the server and the reference, adds to `counts`, and throws at the first disagreement. */
export async function checkModel(world, seed, counts, { sampled = false } = {}) {
  const count = (what) => {
    counts[what] = (counts[what] ?? 0) + 1;
  };
  await fc.assert(
    // Looking has dice of its own, so that a seed gives the same operations however closely they are watched.
    fc.asyncProperty(fc.gen(), fc.gen(), (acting, watching) =>
      runSequence(world, { dice: diceOf(acting), watchDice: diceOf(watching), count, sampled }),
    ),
    {
      seed,
      numRuns: 1,
      unbiased: true,
      // Each choice depends on the state before it, so shrinking would tell another story. The error has the trace.
      endOnFailure: true,
      reporter({ failed, errorInstance }) {
        if (failed) throw new Error(`Seed ${seed}:\n${errorInstance.message}`, { cause: errorInstance.cause });
      },
    },
  );
}
