import { stemOf } from "../text/english.js";
import { MONTHS } from "../text/features.js";

// The fitted weights depend on these lists. After changing one, run `npm run train:updates`.

function anyOf(...lines: string[]): string {
  return String.raw`\b(?:${lines.join("|")})\b`;
}

/** Words that announce a change. */
export const CHANGE = new RegExp(
  anyOf(
    "now|nowadays|these days|again|different|instead|rather than|in place of|no longer|any ?more|henceforth",
    "going forward|from here(?: on)?|as of|effective|after all|actually|turns out|correction|scratch that",
    "update(?=:)|updated|revised|amended|renamed|rebranded|reassigned|renegotiated|rebooked|rebuilt|rewrote|rewritten|reopened|reorgani[sz]ed",
    "mov(?:ed|es|ing)|chang(?:e|ed|es|ing)|switch(?:ed|es|ing)|replac(?:ed|es|ing)|migrated|relocated|shifted|swapped|transferred",
    "(?:ta(?:ken|kes|king)|took|hand(?:ed|s)) over|handed|succeed(?:ed|s)|inherited|step(?:ped|ping|s) (?:down|up|in)",
    "promoted|appointed|elected|bec[ao]mes?|(?:has|have) left|left(?=[,.;])|stopped|quit|resigned|retired|g(?:ave|iven) up",
    "postponed|rescheduled|delayed|pushed|slipped|brought forward|extended|shortened|adjourned",
    "cancell?ed|called off|pulled out|withdr[ae]wn?|dropped|ditched|scrapped|abandoned|sold",
    "raised|increas(?:ed|es|ing)|doubled|reduced|lowered|halved|trimmed|(?<=(?:was|been|we|they) )cut|cut(?= to)",
    "(?:went|gone|goes|going|is|are) (?:up|down)|rose|rises|risen|grew|grown|fell|upgraded|downgraded|bumped|upped",
    "diverted|rearranged|retitled|reset|reversed|relaxed|lifted|removed|overtaken|pivoted|recast|ported|outsourced|acquired",
    "put (?:back|up)|gone (?:over|off)|scal(?:ed|ing) (?:back|down|up)|lengthened|capped|tripled|expanded|converted|fell through|shelved",
    "from (?:next|this|today|tomorrow)|starting|until further notice|at (?:the moment|present)|currently|this time",
    "jetzt|nun|neuer?|désormais|maintenant|ahora",
  ),
  "gi",
);

/** Wording that tells how a statement relates to what was known before. */
export const CUES = {
  dates: anyOf(`since|started|latest|final(?:ly)?|will|so|because|after|from (?:${MONTHS}|\\w+day|\\d+)`),
  decides: anyOf(
    "decided|agreed|settled|chose|chosen|picked|voted|accepted|hired|joined|signed|named|made|set|going (?:with|to)",
  ),
  hasHappened: anyOf("(?:has|have|\\w+['’]ve) (?:been|gone|got|taken|\\w+ed)"),
  adds: anyOf("also|too(?=\\W*$)|as well|another|additional|in addition|extra|includes?|second"),
  confirms: anyOf("still|remains?|unchanged|stays?|confirmed|as (?:planned|before|usual|agreed)|reminder"),
  denies: anyOf("no|not|never|cannot|without|stop(?:ped)?|\\w+n['’]t"),
  requires: anyOf("needs?|must|should|requires?|wants?|asks?|asked|bring|always"),
  recounts: anyOf("was|were|had|last (?:week|month|year|night)|yesterday|today|liked|loved|sent|said|says"),
};

function groupOfEach(groups: Record<string, string>): [word: string, group: string][] {
  return Object.entries(groups).flatMap(([group, words]) =>
    words.split(" ").map((word): [string, string] => [word, group]),
  );
}

function byStem(groups: Record<string, string>): Map<string, string> {
  return new Map(groupOfEach(groups).map(([word, group]) => [stemOf(word), group]));
}

/** Maps an ordinary word to the set of alternatives that it is one of. */
export const ALTERNATIVES = new Map(
  groupOfEach({
    colour:
      "red orange yellow green blue purple pink brown black white grey gray navy teal gold silver cream beige amber burgundy maroon violet turquoise",
    frequency: "hourly daily nightly weekly fortnightly biweekly monthly quarterly yearly annually every twice",
    daytime: "morning mornings afternoon afternoons evening evenings night nights overnight lunchtime",
    season: "spring summer autumn winter",
    channel: "email emails phone text texts sms video remote remotely person post chat online",
    size: "small medium large short long full half part",
    diet: "vegetarian vegan pescatarian meat",
    status:
      "pending waiting awaiting draft hold paused blocked overdue unpaid paid signed approved accepted granted rejected " +
      "refused declined open closed finished completed resolved filled won lost ended live active private public " +
      "complete done underway progress shipped issued optional mandatory free sick back cancelled withdrawn unsigned",
  }),
);

/** Maps a stem to its meaning, for the attributes that notes most often put in other words. */
export const SYNONYMS = byStem({
  price: "price cost fee rate charge pay bill invoice rent retainer salary spend budget worth quote sell earn",
  lead: "lead head manage manager run own owner handle charge responsible chair boss report oversee look",
  place: "locate location based live address venue headquarters hq situated",
  start: "start begin kick kickoff launch open",
  end: "end finish wrap close shut until till expire due deadline renew",
  meeting: "meeting meet call sync check-in session appointment standup",
  staff: "staff employee people headcount team everyone guest attendee",
  keep: "keep store save live file upload host log track retention",
  prefer: "prefer like want favourite favorite choose pick ask",
  approve: "approve approval sign signoff authorise authorize review",
  contact: "contact reach talk speak liaison",
  phone: "phone mobile number cell telephone",
  goal: "goal target aim objective priority focus",
  limit: "limit cap maximum max threshold capacity hold seat",
  send: "send ship deliver delivery courier carrier arrive dispatch",
  supply: "supply supplier vendor buy order provider provide purchase",
  site: "website site web",
  name: "name call title known codename",
  leave: "holiday vacation leave pto",
  client: "client customer account",
  job: "job role position work join",
});

/** A note on one of these is no update of a note on its opposite, as with the times of opening and closing. */
export const OPPOSITES = [
  ["start begin open kick", "end finish close shut wrap"],
  ["arrive arrival", "leave depart departure"],
  ["minimum min lowest", "maximum max highest"],
  ["buy purchase", "sell sale"],
].map((sides) => sides.map((words) => words.split(" ").map(stemOf)));
