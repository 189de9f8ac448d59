import { type RawBuilder, sql } from "kysely";

/** Turns a token into transaction-local settings, which the row policies then test. */
export const calls: RawBuilder<unknown> = sql`
  create view live_tokens as
    select t.* from tokens t join accounts a on a.org_id = t.org_id and a.id = t.account_id
    where a.status = 'active' and t.revoked_at is null and (t.expires_at is null or t.expires_at > statement_timestamp());

  create function describe_holder(token tokens, account accounts) returns jsonb language plpgsql stable as $$
  begin
    return (
      select jsonb_build_object(
        'id', account.id, 'name', account.name, 'email', account.email, 'role', account.role, 'service', account.service,
        'now', statement_timestamp(),
        'org', jsonb_build_object('id', o.id, 'name', o.name, 'timeZone', o.time_zone, 'featuresOff', o.features_off,
          'publicMinds', o.public_minds),
        'token', jsonb_build_object('id', token.id, 'name', token.name, 'kind', token.kind, 'readOnly', token.read_only,
          'mindIds', token.mind_ids, 'clearance', token.clearance, 'expiresAt', token.expires_at,
          'activeMindId', token.active_mind_id),
        'hasNotices', exists (
          select from notices n where n.org_id = o.id and n.account_id = account.id and n.delivered_at is null))
      from organizations o where o.id = account.org_id
    );
  end $$;

  -- Who holds a token, or null. Its use is noted at most once a minute, so that reading stays free of writes.
  create function identify(token_hash bytea) returns jsonb language plpgsql as $$
  declare
    token tokens;
  begin
    select * into token from live_tokens where hash = token_hash;
    if not found then return null; end if;
    if token.last_used_at is null or token.last_used_at < now() - interval '1 minute' then
      update tokens set last_used_at = now() where org_id = token.org_id and id = (
        select id from tokens where org_id = token.org_id and id = token.id for no key update skip locked);
    end if;
    return (select describe_holder(token, a) from accounts a where org_id = token.org_id and id = token.account_id);
  end $$;

  create function load_access(token_hash bytea, writing boolean) returns jsonb
  language plpgsql stable security definer set search_path from current set plan_cache_mode = force_generic_plan as $$
  declare
    token tokens;
    account accounts;
    grants mind_grant[];
    readable integer[];
    writable integer[];
    described jsonb;
  begin
    select * into token from live_tokens where hash = token_hash;
    if not found then return null; end if;
    select * into account from accounts where org_id = token.org_id and id = token.account_id;
    writing := writing and not token.read_only;

    grants := array(select g from mind_grants(account) g where token.mind_ids is null or g.mind_id = any(token.mind_ids));
    if token.read_only or token.clearance < 2 then
      grants := array(select narrowed(g, token) from unnest(grants) g);
    end if;

    select coalesce(array_agg(c.id) filter (where reads), '{}'),
      coalesce(array_agg(c.id) filter (where c.writable and writing), '{}'),
      coalesce(jsonb_agg(jsonb_build_array(c.id, c.mind_id, c.sensitivity, c.type)) filter (where reads), '[]')
    into readable, writable, described
    from compartment_grants(account, grants) c,
      lateral (select c.rule is not null and c.sensitivity <= token.clearance) r (reads)
    where token.mind_ids is null or c.mind_id is not null;

    perform set_config('mindkeep.org', account.org_id::text, true),
      set_config('mindkeep.account', account.id::text, true),
      set_config('mindkeep.token', token.id::text, true),
      set_config('mindkeep.role', account.role, true),
      set_config('mindkeep.writing', writing::text, true),
      set_config('mindkeep.admin',
        (account.role = 'admin' and not account.service and token.mind_ids is null and token.clearance = 2)::text, true),
      set_config('mindkeep.grants', grants::text, true),
      set_config('mindkeep.readable', readable::text, true),
      set_config('mindkeep.writable', writable::text, true);
    return describe_holder(token, account) || jsonb_build_object('minds', to_jsonb(grants), 'compartments', described);
  end $$;

  -- Writes share their organization's lock and changes of access take it alone, each before access is worked out.
  -- So no write commits on the strength of a role that has already been taken away.
  create function open_call(token_hash bytea, mode text, locks text[]) returns jsonb language plpgsql as $$
  declare
    organization text;
    access jsonb;
  begin
    if mode <> 'read' then
      select org_id into organization from live_tokens where hash = token_hash and not read_only;
      if mode = 'manage' then
        perform pg_advisory_xact_lock(1, hashtext(organization));
      else
        perform pg_advisory_xact_lock_shared(1, hashtext(organization));
      end if;
      perform pg_advisory_xact_lock(2, hashtext(organization || name)) from unnest(locks) name;
    end if;
    perform set_config('jit', 'off', true);
    access := load_access(token_hash, mode <> 'read');
    perform set_config('role', application_role(), true);
    return access;
  end $$;

  -- Outside a call these are null or empty, so every policy fails.
  create function caller_org() returns uuid language sql stable
  return nullif(current_setting('mindkeep.org', true), '')::uuid;
  create function caller_account() returns uuid language sql stable
  return nullif(current_setting('mindkeep.account', true), '')::uuid;
  create function caller_role() returns text language sql stable
  return nullif(current_setting('mindkeep.role', true), '');
  create function caller_is(flag text) returns boolean language sql stable
  return current_setting('mindkeep.' || flag, true) is not distinct from 'true';
  create function caller_grants() returns mind_grant[] language sql stable
  return nullif(current_setting('mindkeep.grants', true), '')::mind_grant[];
  create function readable_compartments() returns integer[] language sql stable
  return nullif(current_setting('mindkeep.readable', true), '')::integer[];
  create function writable_compartments() returns integer[] language sql stable
  return nullif(current_setting('mindkeep.writable', true), '')::integer[];

  create function minds_allowing(variadic wanted text[]) returns setof uuid language plpgsql stable rows 10 as $$
  begin
    return query select g.mind_id from unnest(caller_grants()) g where g.abilities && wanted;
  end $$;

  -- Minds that the caller reads as one of their people, rather than as the public or a client.
  create function minds_joined() returns setof uuid language plpgsql stable rows 10 as $$
  begin
    return query select g.mind_id from unnest(caller_grants()) g where g.via <> 'public' and g.clearance >= 0;
  end $$;
`;
