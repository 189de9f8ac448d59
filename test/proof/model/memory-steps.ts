import {
  descendants,
  isStaff,
  keeps,
  LEVELS,
  manages,
  may,
  mayChange,
  OPEN,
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
const nameable = (stage, org) =>
  stage.colleagues(org).filter((person) => !person.service && (isStaff(person) || person.role === "guest"));
const changes = (token, memory, ability) =>
  mayChange(token, memory, ability) && !memory.forgotten && !memory.mind?.archived;
const hasChildren = (memory) => memory.children.some((child) => !child.purged);
const storesIn = (token, mind, type) =>
  may(token, mind, "store") && !mind.archived && writesType(roleOf(token.person, mind), type);

function store(stage, { mind, parent, replaced, outside }) {
  const { dice } = stage;
  const [type, label, { text, level, content }] = [someType(dice), someLevel(dice, 20), compose(stage)];
  const permitted = (token) =>
    (mind ? storesIn(token, mind, type) && (label === undefined || may(token, mind, "label")) : keeps(token)) &&
    (!parent || (reads(token, parent) && !(mind && parent.type === "brief"))) &&
    (!replaced || changes(token, replaced, "supersede"));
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

function update(stage, { edits }) {
  const { dice } = stage;
  const memory = stage.someMemory((each) => dice.chance(30) || each.versions.length || each.children.length);
  if (!memory) return undefined;
  const written = edits && dice.chance(80) ? compose(stage) : undefined;
  const type = edits && (!written || dice.chance(15)) ? someType(dice) : undefined;
  const label = someLevel(dice, edits ? 15 : 100);
  const permitted = (token) =>
    (!edits || changes(token, memory, "edit")) &&
    (label === undefined || changes(token, memory, "label")) &&
    !(type === "brief" && memory.mind && hasChildren(memory)) &&
    (!type || !memory.mind || writesType(roleOf(token.person, memory.mind), type));
  const token = stage.actor(permitted, memory.mind);
  const floor = memory.parent?.level ?? OPEN;
  return {
    token,
    memory,
    tool: "update_memory",
    args: { id: memory.id, content: written?.content, type, sensitivity: LEVELS[label] },
    allowed: permitted(token),
    // A level below the parent's may be refused or raised to it, and making a brief may be kept to the owner.
    moot: permitted(token) && (label < floor || (type === "brief" && memory.mind && !manages(token, memory.mind))),
    apply(result) {
      const { mind, audience, level, text, versions } = memory;
      // An edit adds a version. Whether a new label alone does is the server's to say.
      if (written || result.memory?.version !== versions.length + 1)
        versions.push({ mind, audience, level, text, type: memory.type });
      if (written) Object.assign(memory, { text: written.text, classified: written.level });
      memory.type = type ?? memory.type;
      setLevel(memory, Math.max(floor, label ?? Math.max(level, written?.level ?? OPEN)));
      if (label !== undefined) memory.labelledBy = token.person;
      else if (memory.level > level) memory.labelledBy = undefined;
      return { answer: { sensitivity: LEVELS[memory.level], readable_by_you: reads(token, memory) } };
    },
  };
}

const shares = (token, memory) => !memory.mind && !memory.parent && changes(token, memory, "share");

function rehome(memory, home) {
  for (const each of [memory, ...descendants(memory)]) Object.assign(each, home);
}

function share(stage) {
  const { dice } = stage;
  const memory = stage.someMemory((each) => !each.mind && !each.parent);
  if (!memory) return undefined;
  const token = stage.actor((each) => shares(each, memory), memory.mind);
  const { people = [], teams = [] } = memory.audience ?? {};
  const { org } = token.person;
  const candidates = [...nameable(stage, org).filter((person) => person !== token.person), ...stage.teams(org)];
  const holder = dice.favour(candidates, (each) => people.includes(each) || teams.includes(each), 40);
  const [kind, held] = holder.email ? ["people", people] : ["teams", teams];
  const removing = held.includes(holder);
  return {
    token,
    memory,
    tool: "share_memory",
    args: { id: memory.id, [`${removing ? "remove" : "add"}_${kind}`]: [holder.email ?? holder.name] },
    allowed: shares(token, memory),
    apply() {
      const holders = removing ? held.filter((each) => each !== holder) : [...held, holder];
      rehome(memory, { audience: { ...memory.audience, [kind]: holders } });
    },
  };
}

function move(stage) {
  const mind = stage.someMind();
  const moves = (token, memory) =>
    shares(token, memory) &&
    storesIn(token, mind, memory.type) &&
    ![memory, ...descendants(memory)].some((each) => each.type === "brief" && hasChildren(each));
  const memory = mind && stage.someMemory((each) => stage.tokens.some((token) => moves(token, each)));
  if (!memory) return undefined;
  const token = stage.actor((each) => moves(each, memory), mind);
  return {
    token,
    memory,
    tool: "share_memory",
    args: { id: memory.id, move_to_mind: mind.id },
    allowed: moves(token, memory),
    apply() {
      rehome(memory, { mind, audience: undefined });
      for (const each of [memory, ...descendants(memory)]) {
        if (each.author === token.person) each.authorRole = roleOf(token.person, mind).name;
        // A move is no way round the classifier for someone who may not set a level there.
        const stands = each.labelledBy === token.person && may(token, mind, "label");
        if (stands || each.classified <= each.level) continue;
        setLevel(each, each.classified);
        each.labelledBy = undefined;
      }
    },
  };
}

function forgetting(stage, action) {
  const memory =
    action === "restore"
      ? stage.dice.favour(stage.memories, (each) => each.forgotten && !each.purged, 90)
      : stage.someMemory((each) => each.children.length || each.replacements.length || stage.dice.chance(30));
  if (!memory) return undefined;
  const entitled = (token) => mayChange(token, memory, action === "purge" ? "own" : "forget");
  const token = stage.actor(entitled, memory.mind);
  const family = [memory, ...descendants(memory)];
  const repeated = action === "forget" ? memory.forgotten : action === "restore" && !memory.forgotten;
  return {
    token,
    memory,
    tool: "forget_memory",
    args: { id: memory.id, action },
    allowed:
      entitled(token) &&
      (action === "purge" || !memory.mind?.archived) &&
      !(action === "restore" && memory.parent?.forgotten),
    moot: entitled(token) && repeated,
    apply() {
      // `forgotten` is the memory whose forgetting hid this one, so that a restore undoes only its own.
      for (const each of family) {
        if (action === "purge") each.purged = true;
        else if (action === "forget") each.forgotten = each === memory ? memory : (each.forgotten ?? memory);
        else if (each.forgotten === memory) each.forgotten = undefined;
      }
      // A saved brief quotes its sources, so it is erased with them.
      for (const brief of stage.memories) {
        const quotes =
          brief.type === "brief" && brief.mind && brief.mind === memory.mind && family.includes(brief.source);
        if (action === "purge" && quotes) for (const each of [brief, ...descendants(brief)]) each.purged = true;
      }
    },
  };
}

function related(stage, relation) {
  const other = stage.someMemory();
  return other && store(stage, { mind: other.mind, [relation]: other });
}

/** Each kind of step, with how often it is drawn. */
export const memorySteps = {
  "store in a mind": [12, (stage) => stage.minds.length && store(stage, { mind: stage.someMind() })],
  "store outside minds": [7, (stage) => store(stage, { outside: true })],
  "store a child": [6, (stage) => related(stage, "parent")],
  supersede: [4, (stage) => related(stage, "replaced")],
  edit: [7, (stage) => update(stage, { edits: true })],
  label: [5, (stage) => update(stage, { edits: false })],
  share: [5, share],
  move: [2, move],
  forget: [3, (stage) => forgetting(stage, "forget")],
  restore: [2, (stage) => forgetting(stage, "restore")],
  purge: [2, (stage) => forgetting(stage, "purge")],
};
