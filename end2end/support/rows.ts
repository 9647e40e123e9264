// Ways around a form's table.

import type { Locator, Page } from "@playwright/test";

export function row(page: Page | Locator, number: number): Locator {
  return page.getByRole("group", { name: `Row ${number}`, exact: true });
}

/** Pastes as a spreadsheet would have copied: tabs between cells, and a line end after each row. */
export async function paste(cell: Locator, rows: (string | number)[][]): Promise<void> {
  await cell.page().context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await cell.focus();
  const text = rows.map((cells) => `${cells.join("\t")}\r\n`).join("");
  await cell.evaluate((_, text) => navigator.clipboard.writeText(text), text);
  await cell.press("ControlOrMeta+V");
}
