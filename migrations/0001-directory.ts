import { type Kysely, sql } from "kysely";

/** Who exists and what they hold: organizations, accounts, tokens, teams and minds. */
export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    -- 0 open, 1 sensitive, 2 restricted
    create domain level as smallint check (value between 0 and 2);

    create table organizations (
      id uuid primary key default gen_random_uuid(),
      name text not null,
      time_zone text not null,
      features_off text[] not null default '{}',
      public_minds boolean not null default false,
      created_at timestamptz not null default now()
    );
    create unique index organizations_name on organizations (lower(name));

    create table accounts (
      org_id uuid not null references organizations,
      id uuid not null default gen_random_uuid(),
      email text,
      name text not null,
      role text not null check (role in ('admin', 'user_admin', 'creator', 'member', 'guest', 'client', 'support')),
      service boolean not null default false,
      status text not null check (status in ('invited', 'active', 'disabled', 'deleted')),
      activated_at timestamptz,
      created_at timestamptz not null default now(),
      primary key (org_id, id),
      check (service = (email is null))
    );
    create unique index accounts_email on accounts (email, org_id) where status <> 'deleted';

    create table passwords (
      org_id uuid not null,
      account_id uuid not null,
      hash text not null,
      primary key (org_id, account_id),
      foreign key (org_id, account_id) references accounts
    );

    -- One live link per purpose, so that a new one voids the last.
    create table links (
      org_id uuid not null,
      account_id uuid not null,
      purpose text not null check (purpose in ('activate', 'reset')),
      hash bytea not null unique,
      emailed boolean not null,
      expires_at timestamptz not null,
      primary key (org_id, account_id, purpose),
      foreign key (org_id, account_id) references accounts
    );

    create table tokens (
      org_id uuid not null,
      id uuid not null default gen_random_uuid(),
      account_id uuid not null,
      hash bytea not null unique,
      kind text not null check (kind in ('api', 'local', 'oauth', 'console')),
      name text not null,
      read_only boolean not null default false,
      mind_ids uuid[],
      clearance level not null default 2,
      expires_at timestamptz,
      revoked_at timestamptz,
      last_used_at timestamptz,
      active_mind_id uuid,
      -- The token that made it.
      parent_id uuid,
      created_at timestamptz not null default now(),
      primary key (org_id, id),
      foreign key (org_id, account_id) references accounts
    );
    create index tokens_account on tokens (org_id, account_id);

    create table teams (
      org_id uuid not null references organizations,
      id uuid not null default gen_random_uuid(),
      name text not null,
      clearance level not null default 2,
      builtin text check (builtin in ('everyone', 'admin')),
      primary key (org_id, id),
      check (builtin is distinct from 'everyone' or clearance = 0)
    );
    create unique index teams_name on teams (org_id, lower(name));

    create table team_members (
      org_id uuid not null,
      account_id uuid not null,
      team_id uuid not null,
      granted_at timestamptz not null default now(),
      primary key (org_id, account_id, team_id),
      foreign key (org_id, account_id) references accounts,
      foreign key (org_id, team_id) references teams on delete cascade
    );

    -- The owner is a column, so there is always exactly one.
    create table minds (
      org_id uuid not null,
      id uuid not null default gen_random_uuid(),
      name text not null,
      description text,
      brand_voice text,
      settings jsonb not null default '{}',
      terms jsonb not null default '[]',
      scope text not null default 'private' check (scope in ('private', 'team', 'organization', 'public')),
      scope_team_ids uuid[] not null default '{}',
      withheld text not null default 'hide' check (withheld in ('hide', 'redact')),
      archived boolean not null default false,
      owner_id uuid not null,
      owner_since timestamptz not null default now(),
      created_at timestamptz not null default now(),
      primary key (org_id, id),
      foreign key (org_id, owner_id) references accounts
    );
    create index minds_owner on minds (org_id, owner_id);
    create index minds_scope on minds (scope, org_id) where scope <> 'private';

    -- A mind's changes to the built-in roles, and its custom roles. Null types means every type.
    create table mind_roles (
      org_id uuid not null,
      mind_id uuid not null,
      name text not null check (name not in ('owner', 'client', 'support', 'emergency')),
      clearance level not null,
      types text[],
      abilities text[] not null check (abilities <@ '{store,label,edit,supersede,forget}'),
      primary key (org_id, mind_id, name),
      foreign key (org_id, mind_id) references minds
    );

    create table mind_members (
      org_id uuid not null,
      id uuid not null default gen_random_uuid(),
      mind_id uuid not null,
      account_id uuid,
      team_id uuid,
      kind text not null default 'member' check (kind in ('member', 'elevation', 'emergency')),
      role text check (role <> 'owner'),
      clearance level,
      reason text,
      granted_at timestamptz not null default now(),
      expires_at timestamptz,
      revoked_at timestamptz,
      primary key (org_id, id),
      foreign key (org_id, mind_id) references minds,
      foreign key (org_id, account_id) references accounts,
      foreign key (org_id, team_id) references teams on delete cascade,
      check ((account_id is null) <> (team_id is null)),
      check (kind <> 'member' or role is not null),
      check (kind = 'member' and role <> 'support' or expires_at is not null and reason is not null)
    );
    create unique index mind_members_account on mind_members (org_id, account_id, mind_id, kind) where revoked_at is null;
    create unique index mind_members_team on mind_members (org_id, team_id, mind_id) where revoked_at is null;
    create index mind_members_mind on mind_members (org_id, mind_id);

    create table notices (
      org_id uuid not null,
      account_id uuid not null,
      id uuid not null default gen_random_uuid(),
      mind_id uuid not null,
      text text not null,
      created_at timestamptz not null default now(),
      delivered_at timestamptz,
      primary key (org_id, account_id, id),
      foreign key (org_id, account_id) references accounts
    );
  `.execute(db);
}
