import { stemmer as danish } from "@orama/stemmers/danish";
import { stemmer as dutch } from "@orama/stemmers/dutch";
import { stemmer as finnish } from "@orama/stemmers/finnish";
import { stemmer as french } from "@orama/stemmers/french";
import { stemmer as german } from "@orama/stemmers/german";
import { stemmer as greek } from "@orama/stemmers/greek";
import { stemmer as hungarian } from "@orama/stemmers/hungarian";
import { stemmer as italian } from "@orama/stemmers/italian";
import { stemmer as norwegian } from "@orama/stemmers/norwegian";
import { stemmer as portuguese } from "@orama/stemmers/portuguese";
import { stemmer as romanian } from "@orama/stemmers/romanian";
import { stemmer as russian } from "@orama/stemmers/russian";
import { stemmer as spanish } from "@orama/stemmers/spanish";
import { stemmer as swedish } from "@orama/stemmers/swedish";
import { stemmer as turkish } from "@orama/stemmers/turkish";
import { stemmer as ukrainian } from "@orama/stemmers/ukrainian";
import { stopwords as da } from "@orama/stopwords/danish";
import { stopwords as nl } from "@orama/stopwords/dutch";
import { stopwords as fi } from "@orama/stopwords/finnish";
import { stopwords as fr } from "@orama/stopwords/french";
import { stopwords as de } from "@orama/stopwords/german";
import { stopwords as el } from "@orama/stopwords/greek";
import { stopwords as hu } from "@orama/stopwords/hungarian";
import { stopwords as it } from "@orama/stopwords/italian";
import { stopwords as no } from "@orama/stopwords/norwegian";
import { stopwords as pt } from "@orama/stopwords/portuguese";
import { stopwords as ro } from "@orama/stopwords/romanian";
import { stopwords as ru } from "@orama/stopwords/russian";
import { stopwords as es } from "@orama/stopwords/spanish";
import { stopwords as sv } from "@orama/stopwords/swedish";
import { stopwords as tr } from "@orama/stopwords/turkish";
import { stopwords as uk } from "@orama/stopwords/ukrainian";
import { isEnglishWord } from "./dictionary.js";
import { isStopWord } from "./english.js";

/** A language other than English. */
export interface Language {
  stem(word: string): string;
  stopWords: ReadonlySet<string>;
  script: RegExp;
  /** The language writes compounds as one word, as in "Wartungsvertrag". */
  compounds: boolean;
}

// Some of the lists go on to ordinary words, such as the Spanish for "work". The short entries are the true stop words.
const LONGEST_STOP_WORD = 5;

const LATIN = /^\p{sc=Latin}+$/u;
const CYRILLIC = /^\p{sc=Cyrillic}+$/u;

function language(stem: Language["stem"], stopWords: string[], { script = LATIN, compounds = false } = {}): Language {
  return { stem, script, compounds, stopWords: new Set(stopWords.filter((word) => word.length <= LONGEST_STOP_WORD)) };
}

export const GERMAN = language(german, de, { compounds: true });

/** A word is taken to be in one of these when nothing around it tells its language. */
export const LIKELIEST: readonly Language[] = [
  GERMAN,
  language(french, fr),
  language(spanish, es),
  language(italian, it),
  language(portuguese, pt),
  language(dutch, nl, { compounds: true }),
  language(russian, ru, { script: CYRILLIC }),
  language(greek, el, { script: /^\p{sc=Greek}+$/u }),
];

// The library's Bulgarian stemmer is left out, because it throws on common endings, Russian ones included.
export const LANGUAGES: readonly Language[] = [
  ...LIKELIEST,
  language(swedish, sv, { compounds: true }),
  language(danish, da, { compounds: true }),
  language(norwegian, no, { compounds: true }),
  language(finnish, fi, { compounds: true }),
  language(hungarian, hu),
  language(romanian, ro),
  language(turkish, tr),
  language(ukrainian, uk, { script: CYRILLIC }),
];

/** A text is in English, or in the languages that fit it best. The list is empty when a text is too short to tell. */
export type Detected = "english" | readonly Language[];

// "Van hire per day" has stop words of other languages, but a dictionary knows all of it.
const SURELY_ENGLISH = 0.85;

/** Detects a text's language from its stop words. The words must be in lower case, with their accents. */
export function detectLanguage(words: readonly string[]): Detected {
  const english = words.filter(isStopWord).length;
  const counts = LANGUAGES.map(({ stopWords }) => words.filter((word) => stopWords.has(word)).length);
  const best = Math.max(...counts);
  if (english > best) return "english";
  if (words.filter(isEnglishWord).length >= SURELY_ENGLISH * words.length && english > 0) return "english";
  return best === 0 ? [] : LANGUAGES.filter((_, at) => counts[at] === best);
}
