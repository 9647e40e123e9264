//! The installation's rules for outside addresses.

use countersign_domain::{external::Policy, people::Permission};
use countersign_ui::{
    self as ui,
    call::{CallError, JsonCall},
    forms::action,
    settings,
};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {
    countersign_core::external::policy,
    countersign_ui::{call::serve, forms::handler::*},
    serde_json::json,
};

#[server(prefix = "/fn", endpoint = "external_rules", protocol = JsonCall)]
async fn external_rules() -> Result<(Policy, Vec<Permission>), CallError> {
    serve(async |core, actor| Ok((policy::get(&core, &actor).await?, actor.rights().permissions()))).await
}

#[action(save_external_rules)]
struct SaveExternalRules {
    organization_name: String,
    allowed_domains: String,
    denied_domains: String,
    deny_disposable: bool,
    requests_per_address: String,
    addresses_per_sender: String,
    link_days: String,
    retention_days: String,
    privacy_notice: String,
}

#[cfg(feature = "ssr")]
async fn save_external_rules(core: &Core, actor: &Actor, form: Form<SaveExternalRules>) -> ActionResult {
    let rules = form.over(&json!(policy::get(core, actor).await?))?.into_input();
    let domains = |text: &str| {
        let words = text.split(|letter: char| letter.is_whitespace() || matches!(letter, ',' | ';'));
        words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
    };
    // Text that is not a number becomes 0, which the service refuses with the range that it expects.
    let number = |text: &str| text.trim().parse().unwrap_or(0);
    let policy = Policy {
        organization_name: rules.organization_name,
        allowed_domains: domains(&rules.allowed_domains),
        denied_domains: domains(&rules.denied_domains),
        deny_disposable: rules.deny_disposable,
        requests_per_address: number(&rules.requests_per_address),
        addresses_per_sender: number(&rules.addresses_per_sender),
        link_days: number(&rules.link_days),
        retention_days: number(&rules.retention_days),
        privacy_notice: rules.privacy_notice,
    };
    policy::set(core, actor, policy).await?;
    Ok(Outcome::saved("/settings/external-rules"))
}

#[component]
pub fn ExternalRulesPage() -> impl IntoView {
    ui::page(
        || (),
        |()| external_rules(),
        |(policy, permissions)| settings("External rules", &permissions, form(&policy)),
    )
}

fn form(policy: &Policy) -> AnyView {
    let inputs = SaveExternalRules::form();
    let domains = |name, label, help, stored: &[String]| {
        inputs.stored_paragraph(&inputs.control(name, label, false, help), &stored.join("\n"))
    };
    let number = |name, label, help, stored: u32| inputs.required(name, label, &stored.to_string(), help);
    let notice = inputs.control(
        SaveExternalRules::PRIVACY_NOTICE,
        "Privacy notice",
        true,
        "They agree to it when they first take part.",
    );
    let wide = |content: AnyView| view! { <div class="wide">{content}</div> }.into_any();
    let fields = vec![
        wide(inputs.optional(
            SaveExternalRules::ORGANIZATION_NAME,
            "Your organization's name",
            &policy.organization_name,
            "Their mail and pages say who is asking. The newer of this and the name under Branding is shown.",
        )),
        domains(
            SaveExternalRules::ALLOWED_DOMAINS,
            "Allow only these domains",
            "One on each line, subdomains included. With none, all are allowed.",
            &policy.allowed_domains,
        ),
        domains(
            SaveExternalRules::DENIED_DOMAINS,
            "Deny these domains",
            "This also stops the links that have been sent there.",
            &policy.denied_domains,
        ),
        wide(inputs.checkbox(
            SaveExternalRules::DENY_DISPOSABLE,
            "true",
            "Deny disposable addresses",
            policy.deny_disposable,
        )),
        number(
            SaveExternalRules::REQUESTS_PER_ADDRESS,
            "Requests an hour to one address",
            "",
            policy.requests_per_address,
        ),
        number(
            SaveExternalRules::ADDRESSES_PER_SENDER,
            "Addresses an hour from one submitter",
            "",
            policy.addresses_per_sender,
        ),
        number(
            SaveExternalRules::LINK_DAYS,
            "Days that a link works",
            "Its holder can then ask for a new one.",
            policy.link_days,
        ),
        number(
            SaveExternalRules::RETENTION_DAYS,
            "Days until an address is erased",
            "After its last request has ended. Erasing cannot be undone.",
            policy.retention_days,
        ),
        inputs.stored_paragraph(&notice, &policy.privacy_notice),
    ];
    inputs.form("Save", fields)
}
