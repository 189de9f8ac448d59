import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "chrome"].flatMap((name) => [name, `${name}.exe`]);

function findChromium() {
  const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const path = process.env.MINDKEEP_TEST_CHROMIUM || onPath.find(existsSync);
  if (!path) throw new Error("Chromium is not on PATH. Install it, or set MINDKEEP_TEST_CHROMIUM to its executable.");
  return path;
}

export function launchBrowser() {
  return chromium.launch({ executablePath: findChromium(), args: ["--disable-gpu", "--disable-quic"] });
}

/** A page with cookies of its own. `page.problems` collects script errors, policy violations and dialogs. */
export async function newPage(browser, options = {}) {
  const page = await (await browser.newContext(options)).newPage();
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => {
    if (message.text().includes("Content Security Policy")) problems.push(message.text());
  });
  page.on("dialog", (dialog) => {
    problems.push(`dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  return Object.assign(page, { problems });
}

/** What axe finds wrong with the page as it stands, one line for each element. */
export async function accessibilityFaults(page) {
  // Evaluated through the debugger, since the page's own policy allows no added script.
  if (!(await page.evaluate("'axe' in window"))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })");
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 160)}`));
}
