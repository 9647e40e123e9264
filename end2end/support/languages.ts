// What a reader is shown, and the words of each language's file.

import { readFileSync } from "node:fs";
import type { Page } from "@playwright/test";

function file(language: string): string {
  return readFileSync(`../locales/${language}.ftl`, "utf8").replace(/^#.*$/gm, "");
}

/** A message that has no arguments. */
export function message(language: string, id: string): string {
  const text = new RegExp(`^${id} = (.*)$`, "m").exec(file(language))?.[1];
  if (!text) throw new Error(`${language}.ftl has no ${id}`);
  return text;
}

function phrases(language: string): Set<string> {
  const pieces = file(language).split(/^[\w-]+ =|\*?\[\w+\]|\{[^{}\n]*\}|\{.*->|[}\n]/m);
  return new Set(pieces.map((piece) => piece.trim()).filter((piece) => /\p{L}{2}.{5}/u.test(piece)));
}

/** The phrases of the other languages that are in the text, but for those that its own language shares. */
export function foreignPhrases(text: string, own: string): string[] {
  const [others, native] = [["en", "de", "fr"].filter((language) => language !== own), file(own)];
  const isShown = (phrase: string): boolean =>
    new RegExp(
      `(?<!\\p{L})${phrase.replace(/[^\p{L}\d\s]/gu, (mark) => `\\u{${mark.codePointAt(0)?.toString(16)}}`)}(?!\\p{L})`,
      "u",
    ).test(text);
  return others
    .flatMap((language) => [...phrases(language)])
    .filter((phrase) => !native.includes(phrase) && isShown(phrase));
}

/** All that can be read or heard on the page, even where it is folded away. Lists of choices are left out. */
export async function wording(page: Page): Promise<string> {
  return page.evaluate(() => {
    const copy = document.body.cloneNode(true) as HTMLElement;
    copy.querySelectorAll("script, style, select, code").forEach((element) => element.remove());
    const walker = document.createTreeWalker(copy, NodeFilter.SHOW_TEXT);
    const texts = [document.title];
    while (walker.nextNode()) texts.push(walker.currentNode.textContent ?? "");
    for (const name of ["aria-label", "placeholder", "title", "alt", "data-label"])
      copy.querySelectorAll(`[${name}]`).forEach((element) => texts.push(element.getAttribute(name) ?? ""));
    return texts.join("\n");
  });
}
