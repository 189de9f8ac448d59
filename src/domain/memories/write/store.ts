import type { MemoryText } from "../../../infra/db/schema.js";
import { asCaller, type Call } from "../../access/call.js";
import { readableIn } from "../../access/caller.js";
import { findMemory } from "../../access/memories.js";
import type { App, Session } from "../../context/app.js";
import { vaultAdvice } from "../../vault/advice.js";
import {
  countLevels,
  findStoredDocument,
  insertPieces,
  type JudgedDocument,
  labelDocument,
} from "../documents/document.js";
import { piecesOf } from "../documents/read.js";
import { judgeNote, requireSplittable } from "../documents/split-note.js";
import { termsOf } from "../home.js";
import { flaggedIn } from "../labels/flagged.js";
import { classifiedAs, decideLabel, underOrdinaryTerms } from "../labels/label.js";
import { labelWarnings } from "../labels/warnings.js";
import { answer, answerDuplicate, answerRetry, answerStored, type Stored } from "./answers.js";
import { findDuplicate } from "./duplicates.js";
import { findEarlierWrite, rememberKeys } from "./idempotency.js";
import { insertMemory } from "./insert.js";
import { checkPlacement, type StoreInput } from "./placement.js";
import { fingerprintOf, type StartedWrite, startWrite, tidyText } from "./prepare.js";
import { updateWarnings } from "./updates.js";

export async function storeMemory(session: Session, input: StoreInput): Promise<Stored> {
  const { app } = session;
  const text = await textOf(session, input);
  const locks = [fingerprintOf(text).toString("hex"), ...(input.idempotency_key ? [input.idempotency_key] : [])];
  const options = { locks, mind: input.mind };
  // The models start first, so that no lock has to wait long for them.
  const document = input.split ? await judgeAsDocument(session, input, text) : undefined;
  if (document) return asCaller(session, "write", (call) => storeDocument(app, call, input, text, document), options);
  const started = await startWrite(app, text);
  return asCaller(
    session,
    "write",
    (call) => store(app, call, Object.assign({}, input, { split: false }), started),
    options,
  );
}

/** A replacement keeps the old memory's tags unless others are given. */
async function textOf(session: Session, input: StoreInput): Promise<MemoryText> {
  const { supersedes, title, content, tags } = input;
  const old =
    supersedes && !tags ? await asCaller(session, "write", (call) => findMemory(call, supersedes)) : undefined;
  return tidyText({ title, content, tags: tags ?? old?.tags });
}

/** A write has four steps: check, embed, classify and commit. */
async function store(app: App, call: Call, input: StoreInput, started: StartedWrite): Promise<Stored> {
  const { text } = started;
  const key = input.idempotency_key;

  // Check that the caller may store this here, and whether they already have.
  const place = await checkPlacement(call, input);
  const earlier = key && (await findEarlierWrite(call, key, text, place.home));
  if (earlier) return answerRetry(call, earlier);
  const duplicate = await findDuplicate(call, text, place);

  // Embed it: this waits for its vectors, and compares them with those of the readable memories there.
  const { similar, outdated } = await app.search.similar(
    call,
    started.indexed,
    readableIn(call.caller, place.home.mind_id),
  );

  // Classify the text, and settle its level under the mind's terms.
  const terms = await termsOf(call.db, call.caller.org.id, place.home);
  const verdict = await underOrdinaryTerms(app, text, await started.verdict, terms);
  const label = decideLabel(text, verdict, { terms, ...place });
  const repeated = duplicate && (await answerDuplicate(app, call, duplicate, place, label, key));
  if (repeated) return repeated;

  // Commit the row, its index entries and its audit entries together.
  const prepared = { text, verdict, indexed: started.indexed };
  const memory = await insertMemory(app, call, { prepared, label, idempotencyKey: key, ...place });
  const stored = await answerStored(call, memory, place, verdict);
  return { ...stored, similar, warnings: [...stored.warnings, ...(await updateWarnings(call, memory, outdated))] };
}

/** Classifying many pieces is slow, so whoever may not store them is refused first. */
async function judgeAsDocument(
  session: Session,
  input: StoreInput,
  text: MemoryText,
): Promise<JudgedDocument | undefined> {
  const terms = await asCaller(session, "write", async (call) => {
    const { type, home } = await checkPlacement(call, input);
    requireSplittable(type);
    return termsOf(call.db, call.caller.org.id, home);
  });
  return judgeNote(session.app, text, terms);
}

async function storeDocument(
  app: App,
  call: Call,
  input: StoreInput,
  text: MemoryText,
  document: JudgedDocument,
): Promise<Stored> {
  const key = input.idempotency_key;
  const place = await checkPlacement(call, input);
  const { home, atLeast, chosen, parent, supersedes, occurredAt, expiresAt } = place;
  const earlier = key && (await findEarlierWrite(call, key, text, home));
  if (earlier) return answerRetry(call, earlier);
  const particular = atLeast || chosen || parent || supersedes || occurredAt || expiresAt;
  const duplicate = particular ? undefined : await findStoredDocument(call, home, document.pieces);

  const replaced = supersedes ? await piecesOf(call, { org_id: call.caller.org.id, id: supersedes }) : [];
  const labels = labelDocument(document, await termsOf(call.db, call.caller.org.id, home), place, replaced);
  const { prepared } = document.cover;
  const cover = duplicate
    ? await findMemory(call, duplicate)
    : await insertMemory(app, call, { ...place, prepared, label: labels.cover, part: "cover" });
  // The key answers for the whole text. The cover's own fingerprint must not, or it would confirm a guess at a hidden line.
  if (key) await rememberKeys(call, [{ key, memory: { ...cover, fingerprint: fingerprintOf(text) } }]);
  if (duplicate) return { ...answer(call, cover), duplicate: true };

  const pieces = await insertPieces(app, call, cover, labels.pieces, { home });
  const all = [cover, ...pieces];
  const gravest = all.reduce((found, memory) => (memory.classified > found.classified ? memory : found));
  const stored = await answerStored(call, cover, place, prepared.verdict);
  return {
    ...stored,
    classified_as: classifiedAs(gravest),
    categories: [...new Set(all.flatMap(({ categories }) => categories))],
    reasons: [...new Set(all.flatMap(({ reasons }) => reasons))],
    flagged: flaggedIn(all),
    pieces: countLevels(pieces),
    warnings: [
      ...new Set([
        ...labelWarnings(gravest, undefined, chosen !== undefined),
        ...all.flatMap(vaultAdvice),
        ...stored.warnings,
      ]),
    ],
  };
}
