// The designer's Translations tab.

import type { Countersign } from "../support/countersign";
import { Designer } from "../support/designer";
import { expect, expectAccessible, test } from "../support/fixtures";

const variables = [
  { name: "item", label: "Item", type: "select", options: ["Laptop", "Phone"], required: true },
  { name: "why", label: "Reason", description: "One sentence.", type: "text" },
];
const steps = [
  {
    id: "tell",
    name: "Tell",
    type: "notification",
    config: { to: ["user:{{submitter.id}}"], subject: "Your {{item}}", body: "It comes soon." },
  },
];

async function translationsOf(demo: Countersign, id: string): Promise<unknown> {
  return (await demo.api("admin@example.com")<{ translations?: unknown }>("GET", `/workflows/${id}`)).translations;
}

test("an author adds a language, works off what is missing, and mends a problem", async ({ demo, signIn }) => {
  const { id } = await demo.api("admin@example.com")("POST", "/workflows", { name: "Gadget", variables, steps });
  const page = await signIn("Alex Morgan");
  const designer = await Designer.open(page, id);
  await designer.tab("Translations");
  const add = async (language: string): Promise<void> => {
    await page.getByLabel("Language to add").fill(language);
    await page.getByRole("button", { name: "Add language" }).click();
  };
  const languages = page.getByRole("group", { name: "Languages" }).getByRole("button");
  await add("no such thing");
  await expect(page.getByText("Choose a language from the list")).toBeVisible();
  await add("pt_br");
  await add("german");
  await expect(languages).toHaveText(["German 9 missing", "Brazilian Portuguese 9 missing"]);

  await page.getByLabel("Name Gadget").fill("Gerät");
  await page.getByLabel("Show only what is missing").check();
  await expect(page.getByLabel("Name Gadget")).toBeHidden();
  await page.getByLabel("Option Phone").pressSequentially("Telefon\n");
  await expect(page.getByLabel("Option Phone")).toHaveValue("Telefon");
  await expect(languages.first()).toHaveText("German 7 missing");
  await page.keyboard.press("Control+z");
  await expect(page.getByLabel("Option Phone")).toHaveValue("");
  await page.keyboard.press("Control+Shift+z");

  await page.getByLabel("Subject Your").fill("Ihr {{iten}}");
  await languages.last().click();
  await expect(page.getByLabel("Subject Your")).toHaveValue("");
  await designer.tab("Flow");
  await designer.problems.getByRole("button", { name: /Step "Tell", in German.*iten/ }).click();
  await expect(page.getByLabel("Subject Your")).toBeFocused();
  await expect(page.getByLabel("Subject Your")).toHaveAttribute("aria-invalid", "true");
  await expectAccessible(page);
  await page.getByLabel("Subject Your").fill("Ihr {{item}}");
  await page.setViewportSize({ width: 360, height: 740 });
  await page.emulateMedia({ colorScheme: "dark" });
  await expectAccessible(page);

  await languages.last().click();
  await page.getByRole("button", { name: "Remove Brazilian Portuguese" }).dblclick({ delay: 50 });
  await expect(languages).toHaveText(["German 6 missing"]);
  await designer.saved();
  expect(await translationsOf(demo, id)).toEqual({
    de: {
      name: "Gerät",
      variables: { item: { options: { Phone: "Telefon" } } },
      steps: { tell: { subject: "Ihr {{item}}" } },
    },
  });
});

test("translations follow a renamed field and option, and go with what is deleted", async ({ demo, signIn }) => {
  const de = {
    description: "Übrig",
    variables: { item: { options: { Laptop: "Notebook", Phone: "Telefon" } }, why: { label: "Grund" } },
  };
  const definition = { name: "Gizmo", variables, steps, translations: { de } };
  const { id } = await demo.api("admin@example.com")("POST", "/workflows", definition);
  const page = await signIn("Alex Morgan");
  const designer = await Designer.open(page, id);
  const { inspector } = designer;
  await designer.tab("Form");
  const fields = page.getByRole("region", { name: "Fields" });
  await fields.getByRole("button", { name: /^Reason/ }).click();
  await inspector.getByRole("button", { name: "Delete field" }).click();
  await fields.getByRole("button", { name: /^Item/ }).click();
  const second = inspector.getByRole("textbox", { name: "option 2" });
  await second.clear();
  // On its way, the text is the same as the first option's.
  await second.pressSequentially("Laptop stand");
  await inspector.getByRole("button", { name: "Remove option 1" }).click();
  await inspector.getByLabel("Variable name").fill("device");
  await inspector.getByLabel("Variable name").blur();

  await designer.tab("Translations");
  await expect(page.getByLabel("Option Laptop stand")).toHaveValue("Telefon");
  await page.getByRole("button", { name: "Remove unused" }).click();
  await designer.saved();
  expect(await translationsOf(demo, id)).toEqual({ de: { variables: { device: { options: { Phone: "Telefon" } } } } });
});
