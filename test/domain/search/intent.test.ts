import { beforeAll, describe, expect, test } from "vitest";
import { asksForListing } from "../../../src/domain/search/query/listing.js";
import { recentPeriodIn } from "../../../src/domain/search/query/recent-period.js";
import { useWorld } from "../../support/world.js";

const world = useWorld();
const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();

describe("a period", () => {
  // It is already Thursday 19 June in Auckland.
  const clock = { now: "2025-06-18T20:00:00Z", org: { timeZone: "Pacific/Auckland" } };
  const day = (time) => new Date(time).toLocaleDateString("sv", { timeZone: clock.org.timeZone }).slice(5);

  test.each([
    ["yesterday", "06-18", "06-19"],
    ["the day before yesterday", "06-17", "06-18"],
    ["this morning", "06-19", "06-20"],
    ["in the last 3 days", "06-16", "06-20"],
    ["over the past two weeks", "06-05", "06-20"],
    ["the last couple of days", "06-17", "06-20"],
    ["the last 24 hours", "06-18", "06-20"],
    ["in the last week", "06-12", "06-20"],
    ["last week", "06-09", "06-16"],
    ["this month", "06-01", "07-01"],
    ["four days ago", "06-15", "06-16"],
    ["last Thursday", "06-12", "06-13"],
    ["on Monday", "06-16", "06-17"],
    ["since Tuesday", "06-17", "06-20"],
    ["over the weekend", "06-14", "06-16"],
  ])("%s is read in the organization's zone, and asks for a listing", (phrase, start, end) => {
    const query = `What did we discuss ${phrase}?`;
    const period = recentPeriodIn(query, clock);
    expect([day(period.start), day(period.end)]).toEqual([start, end]);
    expect(asksForListing(query)).toBe(true);
  });

  test.each(["who is in on Monday?", "the last day of the fair", "the last invoice"])("%s names none", (query) => {
    expect(recentPeriodIn(query, clock)).toBeUndefined();
  });

  test("alone gives what dates from then, and beside a subject prefers it", async () => {
    const { admin } = await world.organization();
    await admin.store("We talked about what happened to the flyers yesterday.", { occurred_at: daysAgo(40) });
    await admin.store("Ordered flyers.", { occurred_at: daysAgo(1) });
    await admin.store("Booked the van.", { occurred_at: daysAgo(2) });
    expect(await admin.sees({ query: "what happened yesterday?" })).toEqual(["Ordered flyers."]);
    expect(await admin.sees({ query: "show yesterday's notes" })).toEqual(["Ordered flyers."]);
    expect(await admin.sees({ query: "recap of the past 3 days" })).toEqual(["Ordered flyers.", "Booked the van."]);
    expect(await admin.sees({ query: "the past 3 days", until: daysAgo(1.5) })).toEqual(["Booked the van."]);
    expect(await admin.sees({ query: "anything new today?" })).toEqual([]);
    expect((await admin.sees({ query: "what happened to the flyers yesterday?" }))[0]).toBe("Ordered flyers.");
  });
});

describe("a request for everything", () => {
  test.each([
    "*",
    ".*",
    "Everything",
    "all",
    "What do you remember?",
    "list all my memories",
    "what do you know so far",
    "show me everything you have stored",
    "what's new?",
  ])("%s is one", (query) => expect(asksForListing(query)).toBe(true));

  test.each(["all hands", "notes", "everything about the lease", "C*", "???", "all IT", "do you remember Dana?"])(
    "%s is not",
    (query) => expect(asksForListing(query)).toBe(false),
  );

  test("lists in pages, newest first, and shows no placeholder", async () => {
    const org = await world.organization();
    const viewer = await org.add("Mike Viewer");
    await org.admin.call("create_mind", { name: "Acme" });
    await org.admin.call("configure_mind", { mind: "Acme", withheld: "redact" });
    await org.admin.call("add_team_member", { mind: "Acme", member: "Mike" });
    for (const content of ["One", "Two", "Three"])
      await org.admin.store(content, { mind: "Acme", sensitivity: "open" });
    await org.admin.store("Four", { mind: "Acme", sensitivity: "restricted" });
    const first = await viewer.call("search_memory", { query: "*", limit: 2 });
    expect(first).toMatchObject({ mode: "recent", results: [{ content: "Three" }, { content: "Two" }] });
    expect(await viewer.sees({ query: "*", cursor: first.next_cursor })).toEqual(["One"]);
  });
});

describe("a mind that the query names", () => {
  const notes = {
    "Fernhill Dairy": ["We open the new shop on 4 April.", "Maud signs off all artwork.", "Their logo is a cow."],
    Tessel: ["The opening date is 9 June.", "Artwork is approved by Jonas.", "Fernhill Dairy sent us this client."],
    "Tessel Nordic": ["Ingrid checks the artwork."],
  };
  let ada;
  beforeAll(async () => {
    ada = (await world.organization()).admin;
    for (const [mind, contents] of Object.entries(notes)) {
      await ada.call("create_mind", { name: mind });
      for (const content of contents) await ada.store(content, { mind });
    }
    await ada.store("Fernhill has not paid the March invoice.");
  });

  test.each([
    ["what is the opening date for Fernhill Dairy?", "We open the new shop on 4 April."],
    ["who approves Fernhill's artwork?", "Maud signs off all artwork."],
    ["tessel artwork approval", "Artwork is approved by Jonas."],
    ["who approves artwork at Tessel Nordic", "Ingrid checks the artwork."],
    ["has Fernhill paid its invoice?", "Fernhill has not paid the March invoice."],
  ])("is preferred: %s", async (query, wanted) => {
    expect((await ada.sees({ query }))[0]).toBe(wanted);
  });

  test("is not a filter, and does not override one", async () => {
    expect(await ada.sees({ query: "Fernhill opening date" })).toContain("The opening date is 9 June.");
    expect(notes.Tessel).toEqual(
      expect.arrayContaining(await ada.sees({ query: "Fernhill opening date", mind: "Tessel" })),
    );
  });

  test("alone gives its memories and those that mention it", async () => {
    const found = await ada.sees({ query: "What do you know about Fernhill?" });
    expect(found.slice(0, 5).sort()).toEqual(
      [...notes["Fernhill Dairy"], notes.Tessel[2], "Fernhill has not paid the March invoice."].sort(),
    );
  });
});
