//! A group's rule: a preview of who would join and leave, and then saving exactly that.

use countersign_domain::groups::rule::{PeopleSample, RulePreview, RuleSettings};
use countersign_ui::{self as ui, Column, Row, Table, forms::action};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::{
        Error,
        groups::{self, rules},
    },
    countersign_domain::{
        groups::{
            Group,
            rule::{GroupChanges, MAX_GRACE_DAYS},
        },
        problem::{ErrorCode, Failure},
    },
    countersign_ui::forms::handler::*,
};

/// The parameters of the address under which a rule is previewed.
pub(super) const RULE: &str = "rule";
pub(super) const GRACE: &str = "grace";

#[derive(Clone, Serialize, Deserialize)]
pub struct RuleTab {
    stored: RuleSettings,
    /// The rule and the grace period that the form shows.
    shown: (String, u16),
    /// What saving those would do, if they are being tried or removals are held.
    preview: Option<Result<RulePreview, String>>,
}

#[cfg(feature = "ssr")]
pub(super) async fn load(
    core: &Core,
    actor: &Actor,
    group: Group,
    (rule, grace): (Option<String>, Option<u16>),
) -> countersign_core::Result<RuleTab> {
    let (key, stored) = (group.key.clone(), rules::of(core, actor, group).await?.settings);
    // The grace period marks a preview, since an empty rule leaves no trace in the address.
    let shown = grace
        .map_or((stored.rule.clone().unwrap_or_default(), stored.grace_days), |days| (rule.unwrap_or_default(), days));
    let mut preview = None;
    if grace.is_some() || stored.held_removals > 0 {
        preview = Some(
            rules::preview(core, actor, &key, Some(&shown.0))
                .await
                .map_err(|error| Failure::from(error).cause().to_string()),
        );
    }
    Ok(RuleTab { stored, shown, preview })
}

#[action(preview_group_rule)]
struct PreviewGroupRule {
    #[hidden]
    key: String,
    rule: Option<String>,
    grace_days: Option<String>,
}

#[cfg(feature = "ssr")]
async fn preview_group_rule(core: &Core, actor: &Actor, form: Form<PreviewGroupRule>) -> ActionResult {
    rules::check(core, actor, &form.key, form.rule.as_deref()).await?;
    let days =
        form.grace_days.as_deref().unwrap_or("0").trim().parse().ok().filter(|days: &u16| *days <= MAX_GRACE_DAYS);
    let days = days.ok_or_else(|| {
        Error::invalid(PreviewGroupRule::GRACE_DAYS, format!("Write a whole number from 0 to {MAX_GRACE_DAYS}."))
    })?;
    Ok(Outcome::Redirect(ui::with_query(
        &format!("/groups/{}/rule", form.key),
        &[(RULE, form.rule.as_deref()), (GRACE, Some(&days.to_string()))],
    )))
}

#[action(save_group_rule)]
struct SaveGroupRule {
    #[hidden]
    key: String,
    #[hidden]
    rule: String,
    #[hidden]
    grace_days: u16,
    /// How many removals the preview showed.
    #[hidden]
    removals: usize,
    /// The rule that was stored when the preview was made.
    #[hidden]
    replaces: String,
}

#[cfg(feature = "ssr")]
async fn save_group_rule(core: &Core, actor: &Actor, form: Form<SaveGroupRule>) -> ActionResult {
    let SaveGroupRule { key, rule, grace_days, removals, replaces } = form.into_input();
    let group = rules::check(core, actor, &key, Some(&rule)).await?;
    let lines = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let present = lines(&rules::of(core, actor, group).await?.settings.rule.unwrap_or_default());
    if present != lines(&replaces) && present != lines(&rule) {
        return Err(Error::conflict(
            ErrorCode::EditConflict,
            "Somebody else has changed this rule meanwhile. Look at the preview again.",
        ));
    }
    let changes = GroupChanges {
        rule: Some(Some(rule)),
        grace_days: Some(grace_days),
        confirmed_removals: removals,
        ..Default::default()
    };
    groups::update(core, actor, &key, &changes).await?;
    Ok(Outcome::saved(format!("/groups/{key}/rule")))
}

pub(super) fn tab(key: &str, RuleTab { stored, shown: (rule, grace), preview }: RuleTab) -> AnyView {
    let inputs = PreviewGroupRule::form(key);
    let help = "Like person.profile.department == 'Sales'. Leave it empty for no rule.";
    let fields = vec![
        inputs.stored_paragraph(
            &inputs.control(PreviewGroupRule::RULE, "Everyone who meets this is a member", false, help),
            &rule,
        ),
        inputs.optional(
            PreviewGroupRule::GRACE_DAYS,
            "Grace period in days",
            &grace.to_string(),
            "For how long somebody stays once they no longer meet it.",
        ),
    ];
    let held = (stored.held_removals > 0).then(|| {
        let count = ui::counted(stored.held_removals, "member");
        view! { <p class="notice warning">{format!("Waiting for you: {count} no longer meeting the rule, which is unusually many. Confirm that below, or correct the rule.")}</p> }
    });
    let preview = preview.map(|preview| match preview {
        Err(cause) => ui::problem_list(vec![cause]).into_any(),
        Ok(RulePreview { matching, joining, leaving, removals, needs_confirmation }) => {
            let when = if grace == 0 { "at once".to_owned() } else { format!("after {}", ui::counted(grace.into(), "day")) };
            let summary = format!("Meeting it: {matching}. Joining: {}. Leaving: {}, {when}.", joining.count, leaving.count);
            let label = if needs_confirmation { format!("Save, and confirm {}", ui::counted(removals, "removal")) } else { "Save the rule".into() };
            let saving = SaveGroupRule::form(key, &rule, grace, removals, stored.rule.as_deref().unwrap_or_default()).form(label, Vec::new());
            let verdict = view! { <p class="notice" class:warning=needs_confirmation role="status"><strong>"Nothing is changed yet. "</strong>{summary}</p> };
            let tried = view! { <p>"This previews and saves the rule: " <code>{if rule.is_empty() { "none".into() } else { rule.clone() }}</code></p> };
            ui::section("Preview", (verdict, tried, saving, people("Would leave", leaving), people("Would join", joining)))
        }
    });
    (held, inputs.form("Preview", fields), preview).into_any()
}

fn people(title: &'static str, PeopleSample { count, first }: PeopleSample) -> Option<AnyView> {
    let more = (count > first.len()).then(|| ui::hint(format!("These are the first {} of {count}.", first.len())));
    let rows = first.into_iter().map(|card| {
        Row::new()
            .title(Some(format!("/people/{}", card.id)), card.display_name, card.email)
            .text(card.department.unwrap_or_default())
    });
    let table = Table::new(title, vec![Column::title("Name"), Column::new("Department")], rows.collect());
    (count > 0).then(|| ui::section(title, (more, table.view())))
}
