//! Who breaks a rule today: by a directory's grant, or from before the rule was made.

use countersign_domain::{
    access::conflicts::Violation,
    ids::{ConflictRuleId, UserId},
    paging::{Page, Paging},
};
use uuid::Uuid;

use crate::{Actor, Core, Result, infra::paging::PageRequest};

/// Lists the violations of one rule, or of all that the caller may see, by the person's name.
pub async fn violations(
    core: &Core,
    actor: &Actor,
    rule: Option<ConflictRuleId>,
    paging: &Paging,
) -> Result<Page<Violation>> {
    let (rules, window) = (super::visible(core, actor, rule).await?, PageRequest::<(String, Uuid, Uuid)>::new(paging)?);
    let (after_name, after_user, after_rule) = window.after.clone().unwrap_or_default();
    let rows = sqlx::query!(
        r#"SELECT rule_id, user_id, display_name, sort_name, (SELECT name FROM conflict_rules WHERE id = rule_id) AS "rule_name!",
               ARRAY(SELECT key FROM groups WHERE id = ANY(held) ORDER BY key) AS "keys!",
               ARRAY(SELECT name FROM groups WHERE id = ANY(held) ORDER BY key) AS "names!",
               EXISTS (SELECT FROM grants WHERE user_id = users.id AND group_id = ANY(held) AND origin = 'directory') AS "from_directory!",
               (SELECT max((SELECT min(granted_at) FROM grants WHERE (group_id, user_id) = (one, users.id))) FROM unnest(held) one) AS "since!"
           FROM (
               SELECT rule_id, user_id, array_agg(group_id) AS held FROM conflict_groups JOIN group_members USING (group_id)
               WHERE rule_id = ANY($1) GROUP BY rule_id, user_id HAVING count(*) > 1
           ) several JOIN users ON users.id = user_id
           WHERE in_scope(organization_id, $2) AND (sort_name, user_id, rule_id) > ($4, $5, $6) AND EXISTS (
               SELECT FROM unnest(held) one, conflicts_with(user_id, one, '{}', $3) found
               WHERE found.rule_id = several.rule_id AND excepted_until IS NULL
           )
           ORDER BY sort_name, user_id, rule_id LIMIT $7"#,
        &rules,
        actor.writable_scope() as _,
        core.now(),
        after_name,
        after_user,
        after_rule,
        window.rows_to_fetch(),
    );
    Ok(window.page(
        rows.fetch_all(&core.pool).await?,
        |row| (row.sort_name.clone(), row.user_id, row.rule_id),
        |row| Violation {
            rule_id: ConflictRuleId(row.rule_id),
            rule_name: row.rule_name,
            user_id: UserId(row.user_id),
            user_name: row.display_name,
            groups: row.keys,
            group_names: row.names,
            from_directory: row.from_directory,
            since: row.since,
        },
    ))
}
