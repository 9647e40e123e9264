//! A group's description, its longest duration and its policy.

use countersign_domain::groups::{PolicyBreach, rule::GroupWithRule};
use countersign_ui::{self as ui, forms::action};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {
    countersign_core::groups,
    countersign_domain::groups::{Policy, rule::GroupChanges},
    countersign_ui::forms::handler::*,
    serde_json::json,
};

#[action(save_group_limits)]
struct SaveGroupLimits {
    #[hidden]
    key: String,
    description: Option<String>,
    max_duration: Option<String>,
    #[name = "policy.minApprovers"]
    min_approvers: Option<u32>,
    allows_emergency: bool,
}

#[cfg(feature = "ssr")]
async fn save_group_limits(core: &Core, actor: &Actor, form: Form<SaveGroupLimits>) -> ActionResult {
    let present = groups::rules::of(core, actor, groups::get(core, actor, &form.key).await?.0).await?;
    let stored = json!({
        SaveGroupLimits::DESCRIPTION: present.description,
        SaveGroupLimits::MAX_DURATION: present.max_duration,
        "policy": { "minApprovers": present.policy.min_approvers },
        SaveGroupLimits::ALLOWS_EMERGENCY: present.policy.allows_emergency,
    });
    let SaveGroupLimits { key, description, max_duration, min_approvers, allows_emergency } =
        form.over(&stored)?.into_input();
    let policy = Some(Some(Policy { min_approvers: min_approvers.unwrap_or_default(), allows_emergency }));
    let changes =
        GroupChanges { description: Some(description), max_duration: Some(max_duration), policy, ..Default::default() };
    groups::update(core, actor, &key, &changes).await?;
    Ok(Outcome::saved(format!("/groups/{key}/settings")))
}

pub(super) fn form(
    GroupWithRule { group, description, max_duration, policy, policy_breaches, .. }: &GroupWithRule,
) -> AnyView {
    let inputs = SaveGroupLimits::form(&group.key);
    let about =
        inputs.control(SaveGroupLimits::DESCRIPTION, "Description", false, "Its members see it under My access.");
    let help = "No workflow may grant it with fewer. This does not limit those who add members by hand.";
    let approvers = inputs.control(SaveGroupLimits::MIN_APPROVERS, "Different approvers needed", false, help);
    let fields = vec![
        inputs.stored_paragraph(&about, description.as_deref().unwrap_or_default()),
        inputs.optional(
            SaveGroupLimits::MAX_DURATION,
            "Longest duration",
            max_duration.as_deref().unwrap_or_default(),
            "Like 90d. It applies to new requests and manual grants.",
        ),
        inputs.number(&approvers, &policy.min_approvers.to_string()),
        inputs.checkbox(
            SaveGroupLimits::ALLOWS_EMERGENCY,
            "true",
            "Emergency access needs no approvers beforehand",
            policy.allows_emergency,
        ),
    ];
    let breach = |PolicyBreach { workflow_id, name, version, message }: &PolicyBreach| {
        ui::row(Some(format!("/workflows/{workflow_id}")), format!("{name}, version {version}"), message.clone(), ())
    };
    let breaches = ui::rows(policy_breaches.iter().map(breach)).map(|rows| {
        (view! { <p class="notice warning">"These workflows break the policy. A request with too few approvers fails at the grant."</p> }, rows)
    });
    (breaches, inputs.form("Save limits", fields)).into_any()
}
