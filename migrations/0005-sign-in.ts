import { type Kysely, sql } from "kysely";

/** Throttling and OAuth. All of it is used before a caller is known, so it is closed to the application's role. */
export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    -- The key is a hash, so that no email or network address is kept.
    create table throttles (
      key bytea primary key,
      tries integer not null,
      expires_at timestamptz not null
    );
    create index throttles_expiry on throttles (expires_at);

    -- A client belongs to no organization: it registers before anyone has signed in.
    create table oauth_clients (
      id text primary key,
      name text not null,
      redirect_uris text[] not null,
      secret_hash bytea,
      updated_at timestamptz not null default now()
    );

    -- A grant's limits, expiry and revocation are those of its row in tokens.
    create table oauth_grants (
      org_id uuid not null,
      token_id uuid not null,
      client_id text not null references oauth_clients,
      redirect_uri text not null,
      code_challenge text not null,
      resource text not null,
      primary key (org_id, token_id),
      foreign key (org_id, token_id) references tokens on delete cascade
    );
    create index oauth_grants_client on oauth_grants (client_id);

    -- A used code or refresh token stays until it expires, so that a second use is recognised.
    create table oauth_secrets (
      org_id uuid not null,
      token_id uuid not null,
      hash bytea not null unique,
      kind text not null check (kind in ('code', 'access', 'refresh')),
      used_at timestamptz,
      expires_at timestamptz not null,
      primary key (org_id, token_id, hash),
      foreign key (org_id, token_id) references oauth_grants on delete cascade
    );
    create index oauth_secrets_expiry on oauth_secrets (expires_at);

    alter table throttles enable row level security;
    alter table oauth_clients enable row level security;
    alter table oauth_grants enable row level security;
    alter table oauth_secrets enable row level security;
  `.execute(db);
}
