import { afterAll, beforeAll, expect, test } from "vitest";
import { connectHttp, installation } from "../support/processes.js";
import { OTHER_PASSWORD, openMailbox, PASSWORD } from "../support/site.js";
import { accessibilityFaults, launchBrowser, newPage } from "./support.js";

const home = installation();
let browser;
let mailbox;
let server;

beforeAll(async () => {
  [browser, mailbox] = await Promise.all([launchBrowser(), openMailbox(), home.prepare()]);
  server = await home.serve({ MINDKEEP_SMTP_URL: mailbox.url });
});
afterAll(() => Promise.all([browser?.close(), home.remove().then(mailbox?.close)]));

/** Waits for the page with this heading, and holds it to the rules of accessibility. */
async function arrive(page, heading) {
  await page.getByRole("heading", { level: 1, name: heading }).waitFor();
  await page.waitForLoadState();
  expect([...(await accessibilityFaults(page)), ...page.problems]).toEqual([]);
}

async function send(page, fields) {
  for (const [label, value] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(value);
  await page.keyboard.press("Enter");
}

const twice = (password) => ({ "New password": password, "Type it again": password });

test("from a fresh start: the printed link, a forgotten password, a changed one, and signing out", async () => {
  const page = await newPage(browser);
  const [link] = /http\S+\/reset\?token=\S+/.exec(server.output.stdout);
  await page.goto(link);
  await arrive(page, "Set up Mindkeep");
  const email = "ines@example.com";
  await send(page, { Organization: "Harbor", "Your name": "Ines Roy", "Your email": email, ...twice(PASSWORD) });
  await page.getByText(`${server.url}/mcp`, { exact: true }).waitFor();
  expect(await page.evaluate("document.cookie")).toBe("");
  await page.getByRole("button", { name: "Sign out" }).first().click();

  await arrive(page, "Sign in");
  await send(page, { Email: email, Password: OTHER_PASSWORD });
  expect(await page.getByRole("alert").innerText()).toContain("do not match");
  await page.getByRole("link", { name: "Forgot your password?" }).click();
  await arrive(page, "Reset your password");
  await send(page, { Email: email });
  await arrive(page, "Check your email");
  await page.goto((await mailbox.take(email)).link);
  await arrive(page, "Choose a new password");
  await send(page, twice(OTHER_PASSWORD));
  await page.waitForURL("**/connect");

  await page.goto(`${server.url}/account/password`);
  await arrive(page, "Change your password");
  await send(page, { "Current password": OTHER_PASSWORD, ...twice(PASSWORD) });
  expect(await page.getByRole("status").innerText()).toContain("is changed");
  await page.goto(link);
  await arrive(page, "This link no longer works");
});

test("an invitation is accepted on a phone without JavaScript", async () => {
  const admin = await connectHttp(server.url, /mk_[\w-]+/.exec(server.output.stdout)[0]);
  await admin.call("manage_user", { action: "invite", email: "sarah@example.com", name: "Sarah <i>Chen</i>" });
  const page = await newPage(browser, { javaScriptEnabled: false, viewport: { width: 360, height: 700 } });
  await page.goto((await mailbox.take("sarah@example.com")).link);
  await page.getByText("Welcome, Sarah <i>Chen</i>.").waitFor();
  await send(page, twice(PASSWORD));
  await page.getByText(`${server.url}/mcp`, { exact: true }).waitFor();
  expect((await admin.call("manage_user", { action: "get", email: "sarah@example.com" })).user.status).toBe("active");
});
