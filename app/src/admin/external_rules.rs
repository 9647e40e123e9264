//! The installation's rules for outside addresses.

use countersign_domain::{external::Policy, people::Permission};
use leptos::{prelude::*, server_fn::codec::Json};
#[cfg(feature = "ssr")]
use {
    crate::{call::serve, forms::Fields},
    countersign_core::external::policy,
};

use super::{changes::Verb, settings};
use crate::{call::Refused, forms::Inputs, ui};

#[server(prefix = "/fn", endpoint = "external_rules", input = Json)]
async fn external_rules() -> Result<(Policy, Vec<Permission>), Refused> {
    serve(async |core, actor| Ok((policy::get(&core, &actor).await?, actor.rights().permissions()))).await
}

#[cfg(feature = "ssr")]
pub(super) fn policy_in(fields: &Fields) -> Policy {
    let text = |name: &str| fields.get(name).unwrap_or_default();
    let domains = |name: &str| {
        let words = text(name).split(|letter: char| letter.is_whitespace() || matches!(letter, ',' | ';'));
        words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
    };
    // The service refuses a 0, and says what it expects.
    let number = |name: &str| text(name).trim().parse().unwrap_or(0);
    Policy {
        organization_name: text("organizationName").into(),
        allowed_domains: domains("allowedDomains"),
        denied_domains: domains("deniedDomains"),
        deny_disposable: fields.get("denyDisposable").is_some(),
        requests_per_address: number("requestsPerAddress"),
        addresses_per_sender: number("addressesPerSender"),
        link_days: number("linkDays"),
        retention_days: number("retentionDays"),
        privacy_notice: text("privacyNotice").into(),
    }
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
    let inputs = Inputs::new(Verb::SaveExternalRules, "");
    let domains = |name, label, help, stored: &[String]| {
        inputs.stored_paragraph(&inputs.control(name, label, false, help), &stored.join("\n"))
    };
    let number = |name, label, help, stored: u32| inputs.required(name, label, &stored.to_string(), help);
    let notice = inputs.control("privacyNotice", "Privacy notice", true, "They agree to it when they first take part.");
    let wide = |content: AnyView| view! { <div class="wide">{content}</div> }.into_any();
    let fields = vec![
        wide(inputs.optional(
            "organizationName",
            "Your organization's name",
            &policy.organization_name,
            "Their mail and pages say who is asking. Empty means this server's host name.",
        )),
        domains(
            "allowedDomains",
            "Allow only these domains",
            "One on each line, subdomains included. With none, all are allowed.",
            &policy.allowed_domains,
        ),
        domains(
            "deniedDomains",
            "Deny these domains",
            "This also stops the links that have been sent there.",
            &policy.denied_domains,
        ),
        wide(inputs.checkbox("denyDisposable", "true", "Deny disposable addresses", policy.deny_disposable)),
        number("requestsPerAddress", "Requests an hour to one address", "", policy.requests_per_address),
        number("addressesPerSender", "Addresses an hour from one submitter", "", policy.addresses_per_sender),
        number("linkDays", "Days that a link works", "Its holder can then ask for a new one.", policy.link_days),
        number(
            "retentionDays",
            "Days until an address is erased",
            "After its last request has ended. Erasing cannot be undone.",
            policy.retention_days,
        ),
        inputs.stored_paragraph(&notice, &policy.privacy_notice),
    ];
    inputs.form("Save", fields)
}
