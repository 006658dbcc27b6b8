// Set SCREENSHOTS to a directory to keep a picture of every page in each theme and at a narrow width.
import { join } from "node:path";
import { accessibilityFindings } from "./console.js";

/** @import { Page } from "playwright-core" */

const wide = { width: 1360, height: 860 };
export const narrow = { width: 390, height: 844 };

/** @type {(page: Page, viewport: typeof wide) => Promise<void>} */
async function resize(page, viewport) {
  await page.setViewportSize(viewport);
  await page.waitForFunction((width) => innerWidth === width, viewport.width);
}

/**
 * What is wrong with the page in either theme, or at a phone's width.
 * @param {Page} page
 * @param {string} name
 */
export async function inspect(page, name) {
  const findings = [];
  /** @param {string} variant */
  async function picture(variant) {
    const path = process.env.SCREENSHOTS && join(process.env.SCREENSHOTS, `${name}-${variant}.png`);
    if (path) await page.screenshot({ path });
  }
  // The second theme differs only in its colours.
  for (const [theme, rules] of Object.entries({ dark: ["color-contrast", "link-in-text-block"], light: undefined })) {
    await page.evaluate((value) => document.documentElement.setAttribute("data-theme", value), theme);
    await picture(theme);
    findings.push(...(await accessibilityFindings(page, rules)).map((finding) => `${name}, ${theme}: ${finding}`));
  }
  await resize(page, narrow);
  await picture("narrow");
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  if (overflow > 0) findings.push(`${name}: ${overflow}px too wide for a phone`);
  await resize(page, wide);
  return findings;
}
