import { describe, expect, test } from "vitest";
import { acme, useWorld } from "../../support/world.js";
import { rowsOf } from "./spelling-cases.js";
import { allPages } from "./support.js";

const world = useWorld();

/** Stores two notes a year apart, and returns the first result for the query and the second write's warnings. */
async function afterBoth(query, older, newer) {
  const { admin } = await world.organization();
  const id = await admin.store(older, { occurred_at: "2024-02-01" });
  const { warnings } = await admin.call("store_memory", { content: newer, occurred_at: "2025-02-01" });
  const [first] = await admin.sees({ query });
  return { first, saysUpdate: warnings.some((warning) => warning.includes(`supersedes "${id}"`)) };
}

test.each(
  rowsOf(`
    Where is the office? | The office is in Leeds. | We moved the office to York.
    What is the launch date? | The launch date is 3 May. | Launch is on 9 June.
    Who leads design? | Omar leads design. | Design is now led by Ines.
    Who is the account manager for Globex? | The account manager for Globex is Tom. | Rita replaced Tom on the Globex account.
    What colour is the banner? | The banner is green. | The banner is orange.
    What is the support phone number? | The support phone number is 555-0142. | Support has a new number: 555-0199.
    Which CRM do we use? | Our CRM is HubSpot. | We switched from HubSpot to Pipedrive.
    Which form builder do we use? | Our form builder is Jotform. | We ditched Jotform for Tally.
    Who is the bookkeeper? | The bookkeeper is Gareth. | Gareth has been replaced by Lorna.
    Who is the project lead? | The project lead is Greg. | Greg left, so Nina leads the project.
    Which courier do we use? | We use DHL as our courier. | Parcels go with UPS now instead of DHL.
    Who manages the depot? | Hilda manages the depot. | Osric manages the depot.
    Is the Brindle quote accepted? | The Brindle quote is pending. | Brindle accepted the quote.
    How much is a studio day? | A day in the studio costs £300. | We now charge £340 for a studio day.
    What is the initial assessment fee? | The initial assessment fee is $80. | The initial assessment fee is now $95.
    What is the hiring budget for 2031? | The hiring budget for 2031 is 90k. | The 2031 hiring budget was cut to 70k.`),
)("%s is answered by the newer statement, whose write says that it is an update", async (query, older, newer) => {
  expect(await afterBoth(query, older, newer)).toEqual({ first: newer, saysUpdate: true });
});

test.each(
  rowsOf(`
    When does Acme launch? | Acme launches on 3 May. | Bloom's launch moved to 9 June.
    Where is the office? | The office is in Leeds. | The office has a new coffee machine.
    What is our day rate? | Our day rate is 600 euros. | The open rate went up to 40%.
    What does the basic plan cost? | The basic plan costs $19. | The premium plan now costs $49.
    Where is the depot? | The depot is in Leeds. | Priya moved from Leeds to York.
    What time does the shop open? | The shop opens at nine. | The shop closes at six.
    Who approves expenses? | Expenses are approved by Helen. | Helen is on holiday now.
    What is the Brindle retainer? | The Brindle retainer is $900 a month. | The Corfe retainer is $700 a month.
    When is the stocktake? | The stocktake is on 4 June. | The stocktake needs three volunteers.`),
)("%s is not answered by a newer note on something else", async (query, older, newer) => {
  expect(await afterBoth(query, older, newer)).toEqual({ first: older, saysUpdate: false });
});

test.each([
  "What was the original launch date?",
  "When did the launch use to be?",
  "the launch date in February 2024",
  "old launch date",
  "launch date before the change",
])("%s asks about the past", async (query) => {
  const older = "The launch is on 3 May.";
  expect((await afterBoth(query, older, "The launch date is now 9 June.")).first).toBe(older);
});

test("of several notes that are like a write, the warning names the one that it updates", async () => {
  const { admin } = await world.organization();
  await admin.store("The Corfe workshop is on 12 March.");
  const id = await admin.store("The Brindle workshop is on 5 March.");
  await admin.store("The Brindle workshop needs a projector.");
  const { warnings } = await admin.call("store_memory", { content: "The Brindle workshop has moved to 19 March." });
  expect(warnings).toEqual([expect.stringContaining(`supersedes "${id}"`)]);
});

describe("a fact that changes back", () => {
  const says = (day) => `Bins are collected on ${day}.`;
  const query = "when are the bins collected?";

  test.each([
    ["Wednesday", "Friday"],
    ["Friday", "Wednesday"],
  ])("to %s is the newest, under its first id, on every page size", async (day, between) => {
    const { va, owner } = await acme(world);
    const id = await owner.store(says(day), { mind: "Acme" });
    await owner.store(says(between), { mind: "Acme" });
    expect(await owner.sees({ query })).toEqual([says(between), says(day)]);
    expect(await va.call("store_memory", { mind: "Acme", content: says(day) })).toMatchObject({ id, duplicate: true });
    const paged = await allPages(owner, { query, limit: 1 });
    expect(paged.map(({ content }) => content)).toEqual([says(day), says(between)]);
    expect(paged[0].score).toBeGreaterThanOrEqual(paged[1].score);
  });

  test("is not made the newest by a retry", async () => {
    const { admin } = await world.organization();
    await admin.store(says("Friday"), { idempotency_key: "first" });
    await admin.store(says("Wednesday"));
    await admin.store(says("Friday"), { idempotency_key: "first" });
    expect((await admin.sees({ query }))[0]).toBe(says("Wednesday"));
  });
});

test("a write is not said to update what is hidden, later or already superseded by it", async () => {
  const { owner, va } = await acme(world);
  const warningsOf = async (person, seats, more) =>
    (await person.call("store_memory", { mind: "Acme", content: `The hall has ${seats} seats.`, ...more })).warnings;
  await owner.store("The hall has 80 seats.", { mind: "Acme", sensitivity: "restricted" });
  expect(await warningsOf(va, 90)).toEqual([]);
  expect(await warningsOf(va, 70, { occurred_at: "2020-01-01" })).toEqual([]);
  expect(await warningsOf(va, 95)).toEqual([expect.stringContaining("someone who may edit")]);
  const supersedes = await owner.store("The hall has 100 seats.", { mind: "Acme" });
  expect(await warningsOf(owner, 110, { supersedes })).toEqual([]);
});
