import { type PGlite, parse, protocol, type Results } from "@electric-sql/pglite";

const MOST_STATEMENTS = 300;

interface Statement {
  name: string;
  parameterTypes: number[];
}

/**
 * Like `pglite.query`, but each statement is parsed and planned once, which is most of what a small one costs here.
 * PostgreSQL plans again by itself when the role, the schema or the statistics change. One call at a time.
 */
export function preparedQueries(
  pglite: PGlite,
): (text: string, parameters: readonly unknown[]) => Promise<Results | undefined> {
  const { serialize } = protocol;
  // The least recently used first.
  const statements = new Map<string, Statement>();
  let made = 0;

  function send(...messages: Uint8Array[]): ReturnType<PGlite["execProtocolStream"]> {
    return pglite.execProtocolStream(Buffer.concat([...messages, serialize.sync()]), { syncToFs: false });
  }

  async function prepare(text: string): Promise<Statement> {
    for (const [oldest, { name }] of statements) {
      if (statements.size < MOST_STATEMENTS) break;
      statements.delete(oldest);
      await send(serialize.close({ type: "S", name }));
    }
    const name = `s${made++}`;
    const described = await send(serialize.parse({ name, text }), serialize.describe({ type: "S", name }));
    return { name, parameterTypes: parse.parseDescribeStatementResults(described) };
  }

  return async (text, parameters) => {
    const statement = statements.get(text) ?? (await prepare(text));
    statements.delete(text);
    statements.set(text, statement);
    const values = parameters.map((value, at) =>
      value === null || value === undefined
        ? null
        : (pglite.serializers[statement.parameterTypes[at] ?? 0] ?? String)(value),
    );
    const messages = await send(
      serialize.bind({ statement: statement.name, values }),
      serialize.describe({ type: "P" }),
      serialize.execute({}),
    );
    return parse.parseResults(messages, pglite.parsers)[0];
  };
}
