import {
  isStaff,
  keeps,
  LEVELS,
  manages,
  may,
  mayChange,
  OPEN,
  RESTRICTED,
  reads,
  roleOf,
  setLevel,
  writesType,
} from "./reference.js";

export const TYPES = ["note", "decision", "task"];
const WORDING = ["Harbor plan", "Confidential harbor plan", "The harbor lawsuit and our attorney"];

/** A text that the classifier puts at a known level, with a word that occurs in no other. */
function compose(stage) {
  const level = stage.dice.pick([0, 0, 0, 1, 2]);
  const text = `mark${++stage.serial}x`;
  return { text, level, content: `${WORDING[level]} ${text}` };
}

const someType = (dice) => (dice.chance(6) ? "brief" : dice.pick(TYPES));
const someLevel = (dice, percent) => (dice.chance(percent) ? dice.pick([0, 1, 2]) : undefined);
const emails = (people) => people.map((person) => person.email);
const names = (teams) => teams.map((team) => team.name);
export const nameable = (stage, org) =>
  stage.colleagues(org).filter((person) => !person.service && (isStaff(person) || person.role === "guest"));
export const changes = (token, memory, ability) =>
  mayChange(token, memory, ability) && !memory.forgotten && !memory.mind?.archived;
export const hasChildren = (memory) => memory.children.some((child) => !child.purged);
export const liveChildren = (memory) => memory.children.filter((child) => !child.purged && !child.forgotten);
export const storesIn = (token, mind, type) =>
  may(token, mind, "store") && !mind.archived && writesType(roleOf(token.person, mind), type);

function store(stage, { mind, parent, replaced, outside }) {
  const { dice } = stage;
  const [type, label, { text, level, content }] = [someType(dice), someLevel(dice, 20), compose(stage)];
  const permitted = (token) =>
    (mind ? storesIn(token, mind, type) && (label === undefined || may(token, mind, "label")) : keeps(token)) &&
    (!parent || (reads(token, parent) && !(mind && parent.type === "brief"))) &&
    (!replaced || (changes(token, replaced, "supersede") && (!replaced.mind || replaced.mind === mind)));
  const token = stage.actor(permitted, mind);
  const { person } = token;
  const source = dice.chance(15) ? stage.someMemory((memory) => reads(token, memory)) : undefined;
  const people = outside ? dice.some(nameable(stage, person.org), 12).filter((each) => each !== person) : [];
  const teams = outside ? dice.some(stage.teams(person.org), 30) : [];
  return {
    token,
    tool: "store_memory",
    args: {
      content,
      type,
      mind: parent && dice.chance(70) ? undefined : mind?.id,
      sensitivity: LEVELS[label],
      parent_id: parent?.id,
      supersedes: replaced?.id,
      derived_from: source && [source.id],
      people: people.length ? emails(people) : undefined,
      teams: teams.length ? names(teams) : undefined,
    },
    allowed: permitted(token) && (!source || reads(token, source)),
    apply({ id }) {
      const memory = {
        id,
        text,
        type,
        mind,
        parent,
        source,
        author: person,
        authorRole: mind && roleOf(person, mind).name,
        audience: mind ? undefined : (parent?.audience ?? { originator: person, people, teams }),
        level: Math.max(label ?? level, ...[parent, replaced, source].map((floor) => floor?.level ?? OPEN)),
        classified: level,
        labelledBy: label === undefined ? undefined : person,
        children: [],
        replacements: [],
        versions: [],
      };
      parent?.children.push(memory);
      replaced?.replacements.push(memory);
      stage.memories.push(memory);
      return { memory, answer: { sensitivity: LEVELS[memory.level], readable_by_you: reads(token, memory) } };
    },
  };
}

const canRise = (memory) => memory.level < RESTRICTED && memory.children.some((child) => child.level === memory.level);

function update(stage, { edits, raises }) {
  const { dice } = stage;
  const memory = stage.someMemory(raises ? canRise : (each) => dice.chance(30) || each.versions.length);
  if (!memory) return undefined;
  const written = edits && dice.chance(80) ? compose(stage) : undefined;
  const type = edits && (!written || dice.chance(15)) ? someType(dice) : undefined;
  const label = raises ? RESTRICTED : someLevel(dice, edits ? 15 : 100);
  const makesBrief = memory.mind && type === "brief" && memory.type !== "brief";
  const permitted = (token) =>
    (!edits || changes(token, memory, "edit")) &&
    (label === undefined || changes(token, memory, "label")) &&
    (!makesBrief || (manages(token, memory.mind) && !hasChildren(memory))) &&
    (!type || !memory.mind || writesType(roleOf(token.person, memory.mind), type));
  const token = stage.actor(permitted, memory.mind);
  const floor = memory.parent?.level ?? OPEN;
  return {
    token,
    memory,
    tool: "update_memory",
    args: { id: memory.id, content: written?.content, type, sensitivity: LEVELS[label] },
    allowed: permitted(token),
    // A level below the parent's may be refused or raised to it.
    moot: permitted(token) && label < floor,
    apply(result) {
      const { mind, audience, level, text, versions } = memory;
      const below = liveChildren(memory).filter((child) => child.level === level);
      // An edit adds a version. Whether a new label alone does is the server's to say.
      if (written || result.memory?.version !== versions.length + 1)
        versions.push({ mind, audience, level, text, type: memory.type });
      if (written) Object.assign(memory, { text: written.text, classified: written.level });
      memory.type = type ?? memory.type;
      setLevel(memory, Math.max(floor, label ?? Math.max(level, written?.level ?? OPEN)));
      if (label !== undefined) memory.labelledBy = token.person;
      else if (memory.level > level) memory.labelledBy = undefined;
      const answer = { sensitivity: LEVELS[memory.level], readable_by_you: reads(token, memory) };
      return { answer, ...(memory.level > level && below.length && { reached: "a child is raised", observer: token }) };
    },
  };
}

function related(stage, relation) {
  const other = stage.someMemory();
  const elsewhere = relation === "replaced" && stage.dice.chance(20);
  const mind = elsewhere ? stage.dice.pick([undefined, ...stage.minds]) : other?.mind;
  return other && store(stage, { mind, outside: elsewhere && !mind, [relation]: other });
}

/** Each kind of step, with how often it is drawn. */
export const memorySteps = {
  "store in a mind": [12, (stage) => stage.minds.length && store(stage, { mind: stage.someMind() })],
  "store outside minds": [7, (stage) => store(stage, { outside: true })],
  "store a child": [6, (stage) => related(stage, "parent")],
  supersede: [4, (stage) => related(stage, "replaced")],
  edit: [7, (stage) => update(stage, { edits: true })],
  label: [4, (stage) => update(stage, {})],
  "raise a parent": [2, (stage) => update(stage, { raises: true })],
};
