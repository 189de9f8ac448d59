import { expansionPattern, soughtAcronyms } from "../text/acronyms.js";
import { isEnglishWord } from "../text/dictionary.js";
import { stemOf } from "../text/english.js";
import { type Detected, detectLanguage } from "../text/languages.js";
import { camelCaseTerms, commonSpellings, joinedGroups, transcriptions } from "../text/spellings.js";
import { foldWord, lettersIn, type SearchTerm, type Word, wordsOf } from "../text/terms.js";
import { soughtForms } from "../text/word-forms.js";

export interface QueryTerm extends SearchTerm {
  /** Other index terms that count as this one, less strongly. A final "*" stands for any ending. */
  variants: Set<string>;
  /** The plain word that the term comes from, in lower case. Its spelling is corrected if nothing matches it. */
  word?: string;
  /** The word is written as a name is, with a capital that does not just open a sentence. */
  isName?: boolean;
  /** For an acronym, a regular expression for the initials of its expansions. */
  initials?: string;
}

// These bound the work that a pasted page can cause.
const MOST_TERMS = 64;
const MOST_WORDS_WITH_VARIANTS = 24;

/** Drops the stop words of another language, once the query has shown that it is written in it. */
function withoutStopWords(words: readonly Word[], language: Detected): readonly Word[] {
  if (language === "english") return words;
  const kept = words.filter(
    ({ written }, at) => !language.some(({ stopWords }) => stopWords.has(at === 0 ? written.toLowerCase() : written)),
  );
  const foreign = words.some(({ written }) => /^\p{Ll}+$/u.test(written) && !isEnglishWord(written));
  return kept.length > 0 && (foreign || words.length - kept.length > 1) ? kept : words;
}

/** Returns the distinct terms of a query, identifiers first, each with the variants that it also matches. */
export function analyzeQuery(text: string): QueryTerm[] {
  const all = wordsOf(text);
  const language = detectLanguage(all.flatMap(lettersIn));
  const words = withoutStopWords(all, language);
  const terms = new Map<string, QueryTerm>();
  function add(term: SearchTerm): void {
    if (!terms.get(term.text)?.identifier) terms.set(term.text, { variants: new Set(), ...term });
  }
  function addVariants(to: readonly Word[], variants: readonly string[]): void {
    for (const { text: own } of to.flatMap((word) => word.terms)) {
      for (const variant of variants) if (variant !== own) terms.get(own)?.variants.add(variant);
    }
  }

  for (const word of words) {
    word.terms.forEach(add);
    // "HubSpot" and "iPhone" are names, and their halves mean something else.
    const parts = camelCaseTerms(word);
    if (parts.length > 2 || /^\p{Ll}{2}/u.test(word.written))
      for (const part of parts) add({ text: part, identifier: false });
  }

  const first = words.slice(0, MOST_WORDS_WITH_VARIANTS);
  const shouted = all.length > 2 && text === text.toUpperCase();
  for (const word of first) {
    addVariants([word], commonSpellings(word));
    const acronym = terms.get(word.terms[0]?.text ?? "");
    if (acronym && !shouted) acronym.initials = expansionPattern(word);
    for (const letters of lettersIn(word)) {
      const term = terms.get(stemOf(foldWord(letters)));
      if (!term) continue;
      term.word = letters;
      term.isName = /^\p{Lu}\p{Ll}/u.test(word.written) && (word !== all[0] || all.length <= 2);
      for (const variant of [...transcriptions(letters), ...soughtForms(letters, language)]) term.variants.add(variant);
    }
  }
  const phrases = [
    ...joinedGroups(first, (word) => word.terms.length > 0 && word.folded.length <= 6),
    ...soughtAcronyms(all.slice(0, MOST_WORDS_WITH_VARIANTS)),
  ];
  for (const [variant, phrase] of phrases) addVariants(phrase, [variant]);
  // "Mail Chimp" may be one word.
  if (all.length === 2 && !/\d/.test(text)) addVariants(all, [stemOf(all.map(({ folded }) => folded).join(""))]);

  return [...terms.values()].sort((a, b) => Number(b.identifier) - Number(a.identifier)).slice(0, MOST_TERMS);
}
