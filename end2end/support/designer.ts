// Ways around the designer.

import type { Locator, Page } from "@playwright/test";
import { expect } from "./fixtures";

export class Designer {
  readonly inspector: Locator;
  readonly problems: Locator;
  readonly saveState: Locator;

  constructor(readonly page: Page) {
    this.inspector = page.getByRole("region", { name: "Inspector" });
    this.problems = page.getByRole("region", { name: "Problems" });
    this.saveState = page.locator(".save-state");
  }

  static async open(page: Page, id: string): Promise<Designer> {
    await page.goto(`/workflows/${id}`);
    await page.getByRole("tab", { name: "Flow" }).waitFor();
    return new Designer(page);
  }

  async tab(name: string): Promise<void> {
    await this.page.getByRole("tab", { name }).click();
  }

  palette(name: string): Locator {
    return this.page.getByRole("region", { name: "Add a step" }).getByRole("button", { name, exact: true });
  }

  /** A step, or a line, by the start of its name. */
  item(name: string): Locator {
    return this.page.locator(`.graph [aria-label^="${name}"]`);
  }

  handle(name: string): Locator {
    return this.item(name).locator("circle");
  }

  /** Types on the Settings tab, and does not wait for the save. */
  async describe(text: string): Promise<void> {
    await this.tab("Settings");
    await this.page.getByLabel("Description").fill(text);
  }

  async saved(): Promise<void> {
    await expect(this.page.getByText("Saved", { exact: true })).toBeVisible();
  }

  async publish(): Promise<void> {
    await this.page.getByRole("button", { name: "Publish", exact: true }).click();
    await this.page.getByRole("button", { name: /^Publish version/ }).click();
    await expect(this.page.getByText(/Version \d+ is published/)).toBeVisible();
  }
}
