// Ids that a person would read as the same. The server's rule (app/patients/likeness.py), for use offline.

// Cyrillic and Greek letters that look Latin, then letters that look like digits.
const FOREIGN = "авекмнорстухѕіјαβεζηικμνορτυχ";
const LATIN = "abekmhopctyxsijabezhikmnoptyx";
const AS_DIGITS = { o: "0", i: "1", l: "1" };
// Unicode counts the Hangul fillers as letters.
const INVISIBLE = /[^\p{L}\p{N}]|[\u115f\u1160]/gu;

/** What is left without case, accents, spaces, punctuation, invisible characters and leading zeros. */
export function skeleton(id) {
  const plain = id.normalize("NFKD").toUpperCase().toLowerCase().replaceAll("ς", "σ").replace(INVISIBLE, "");
  const latin = Array.from(plain, (letter) => LATIN[FOREIGN.indexOf(letter)] ?? letter);
  return latin
    .map((letter) => AS_DIGITS[letter] ?? letter)
    .join("")
    .replace(/(?<![0-9])0+(?=[0-9])/g, "");
}
