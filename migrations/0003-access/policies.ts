import { type RawBuilder, sql } from "kysely";

/** Row-level security for the application's role. A table with no policy and no grant is closed to it. */
export function policies(role: RawBuilder<unknown>): RawBuilder<unknown> {
  return sql`
    do $$
    declare
      name text;
    begin
      foreach name in array '{organizations,accounts,passwords,links,tokens,teams,team_members,minds,mind_roles,
        mind_members,notices,compartments,memories,memory_versions,idempotency_keys,submissions,global_instructions,
        instructions,audit_chains,audit_events}'::text[] loop
        execute format('alter table %I enable row level security', name);
      end loop;
      foreach name in array '{accounts,teams,team_members}'::text[] loop
        execute format('create policy reads on %I for select using (org_id = caller_org())', name);
      end loop;
    end $$;
    alter view memberships set (security_invoker);
    alter view current_members set (security_invoker);
    revoke execute on function append_audit, identify, open_call from public;

    grant select on organizations, accounts, teams, team_members, memberships, minds, mind_roles, mind_members,
      current_members, builtin_roles, notices, compartments, memories, withheld_memories, memory_versions,
      idempotency_keys, submissions, global_instructions, instructions, audit_events to ${role};
    grant insert on accounts, teams, team_members, minds, mind_roles, mind_members, tokens, memories, memory_versions,
      idempotency_keys, submissions, instructions to ${role};
    grant usage on sequence memories_seq_seq to ${role};
    grant update on teams, mind_roles, mind_members, instructions to ${role};
    grant delete on teams, team_members, mind_roles, memories, submissions, instructions to ${role};
    grant update (name, time_zone, features_off) on organizations to ${role};
    grant update (role, status) on accounts to ${role};
    grant update (delivered_at) on notices to ${role};
    grant update (name, description, brand_voice, settings, terms, scope, scope_team_ids, withheld, archived, owner_id,
      owner_since) on minds to ${role};
    grant select (org_id, id, account_id, kind, name, read_only, mind_ids, clearance, expires_at, revoked_at, last_used_at,
      parent_id, created_at), update (revoked_at) on tokens to ${role};
    -- Never the author, the tenant or the home.
    grant update (type, title, content, tags, fingerprint, version, updated_at, updated_by, forgotten_at, forgotten_with)
      on memories to ${role};

    create policy reads on organizations for select using (id = caller_org());
    create policy writes on organizations for update using (id = caller_org() and caller_is('admin') and caller_is('writing'));
    create policy writes on accounts
      using (org_id = caller_org() and caller_role() in ('admin', 'user_admin') and caller_is('writing'));
    create policy writes on teams using (org_id = caller_org() and caller_is('admin') and caller_is('writing'));
    create policy writes on team_members using (org_id = caller_org() and caller_is('admin') and caller_is('writing'));
    create policy own on notices using (org_id = caller_org() and account_id = caller_account());

    create policy own on tokens using (
      org_id = caller_org() and (account_id = caller_account()
        or caller_is('admin') and account_id in (select id from accounts where service))
    ) with check (
      org_id = caller_org() and caller_is('writing') and (account_id = caller_account()
        or caller_is('admin') and account_id in (select id from accounts where service))
    );

    create policy reads on minds for select using (id in (select mind_id from unnest(caller_grants())));
    create policy creates on minds for insert with check (
      org_id = caller_org() and owner_id = caller_account() and caller_is('writing')
      and caller_role() in ('admin', 'user_admin', 'creator'));
    create policy writes on minds for update using (id in (select minds_allowing('configure')))
      with check (org_id = caller_org() and caller_is('writing'));
    create policy reads on mind_roles for select using (mind_id in (select minds_joined()));
    create policy writes on mind_roles using (mind_id in (select minds_allowing('configure')) and caller_is('writing'));
    create policy reads on mind_members for select using (mind_id in (select minds_joined()));
    create policy writes on mind_members using (mind_id in (select minds_allowing('manage')) and caller_is('writing'));

    create policy reads on compartments for select using (id in (select unnest(readable_compartments())));
    create policy reads on memories for select using (compartment_id in (select unnest(readable_compartments())));
    create policy stores on memories for insert with check (
      created_by = caller_account() and org_id = caller_org() and compartment_id = any(writable_compartments()));
    create policy edits on memories for update using (
      caller_is('writing') and compartment_id in (select unnest(readable_compartments())) and case when mind_id is null
        then created_by = caller_account() else mind_id in (select minds_allowing('label', 'edit', 'forget')) end);
    create policy purges on memories for delete using (
      caller_is('writing') and compartment_id in (select unnest(readable_compartments())) and case when mind_id is null
        then created_by = caller_account() else mind_id in (select minds_allowing('purge')) end);

    create policy reads on memory_versions for select using (
      compartment_id in (select unnest(readable_compartments()))
      and exists (select from memories m where m.org_id = memory_versions.org_id and m.id = memory_id));
    create policy stores on memory_versions for insert with check (
      caller_is('writing') and org_id = caller_org() and compartment_id = any(readable_compartments()));
    create policy own on idempotency_keys using (org_id = caller_org() and account_id = caller_account());

    create policy submits on submissions for insert with check (
      caller_is('writing') and submitted_by = caller_account() and mind_id in (select minds_allowing('submit')));
    create policy reads on submissions for select using (exists (
      select from unnest(caller_grants()) g
      where g.mind_id = submissions.mind_id and 'review' = any(g.abilities) and sensitivity <= g.clearance));
    create policy reviews on submissions for delete using (
      caller_is('writing') and mind_id in (select minds_allowing('review')));

    create policy reads on global_instructions for select using (caller_org() is not null);
    create policy reads on instructions for select using (org_id = caller_org() and caller_role() <> 'client' and case scope
      when 'organization' then true
      when 'team' then caller_is('admin')
        or team_id in (select team_id from memberships where account_id = caller_account())
      when 'mind' then mind_id in (select minds_joined())
      else account_id = caller_account() or exists (
        select from minds m where m.id = any(attached_to) and m.owner_id = account_id and m.id in (select minds_joined()))
      end);
    create policy writes on instructions using (org_id = caller_org() and caller_is('writing') and case scope
      when 'user' then account_id = caller_account()
      when 'mind' then mind_id in (select minds_allowing('configure'))
      else caller_is('admin') end);

    create policy reads on audit_events for select using (
      org_id = caller_org() and (caller_is('admin') or mind_id in (select minds_allowing('audit'))));
  `;
}
