// Made-up names and words.

const FIRST = "Zoë José Anna Björn Chen Dmitri Élodie Farah Grace Hiro Ines Jamal Kai Léa Mateo Noor Omar Priya".split(
  " ",
);
const SYLLABLES = "mül ler gar cí son an berg ko va ta na ka ø lund ri ma do wic el ha".split(" ");

export function nameOf(n: number): string {
  const last = [n, Math.floor(n / 20), Math.floor(n / 400)].map((digit) => SYLLABLES[digit % 20]).join("");
  return `${FIRST[n % 17]} ${last[0]?.toUpperCase()}${last.slice(1)}`;
}

/** One of 8,000 words. The n-th most common comes 1/n as often as the first. */
export function someWord(): string {
  const rank = Math.floor(8000 ** Math.random());
  return [rank, Math.floor(rank / 20), Math.floor(rank / 400)].map((digit) => SYLLABLES[digit % 20]).join("") + "s";
}
