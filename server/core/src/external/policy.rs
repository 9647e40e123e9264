//! Stores and applies the installation's policy for external addresses.

use std::{collections::HashSet, sync::LazyLock};

use countersign_domain::{
    audit::Event,
    email::Email,
    external::{AddressRejection, Policy},
    i18n::t,
    people::Permission,
    text,
};
use sqlx::{PgExecutor, types::Json};
use url::quirks::{domain_to_ascii, domain_to_unicode};

use crate::{Actor, Core, Result, audit, branding, infra::error::Problems};

const MAX_DOMAINS: usize = 1_000;

static DISPOSABLE: LazyLock<HashSet<&str>> = LazyLock::new(|| mailchecker::blacklist().into_iter().collect());

pub(crate) async fn load(database: impl PgExecutor<'_>) -> Result<Policy> {
    let policy = sqlx::query_scalar!(r#"SELECT external_policy AS "policy: Json<Policy>" FROM installation"#);
    Ok(policy.fetch_one(database).await?.0)
}

pub(crate) fn rejection_of(policy: &Policy, address: &Email) -> Option<AddressRejection> {
    let (written, ascii) = (address.domain(), domain_to_ascii(address.domain()));
    // Refuse full-width letters and the like, which reach the same mailbox as plain ones but would evade every
    // comparison.
    if written != ascii && written != domain_to_unicode(&ascii) {
        return Some(AddressRejection::Domain(t!("cause-domain-spelling", domain = written)));
    }
    policy.rejection_of_domain(&ascii, |domain| DISPOSABLE.contains(domain))
}

pub async fn get(core: &Core, actor: &Actor) -> Result<Policy> {
    actor.require(Permission::SettingsManage)?;
    load(&core.pool).await
}

pub async fn set(core: &Core, actor: &Actor, policy: Policy) -> Result<Policy> {
    actor.require_globally(Permission::SettingsManage)?;
    let policy = normalized(policy)?;
    let mut tx = core.write_pool.begin().await?;
    sqlx::query!(
        "WITH sooner AS (
             UPDATE external_participants SET attend_at = $2
             WHERE attend_at > $2
                 AND $3 < (SELECT coalesce((external_policy->>'retentionDays')::bigint, $4) FROM installation)
         )
         UPDATE installation SET external_policy = $1",
        Json(&policy) as _,
        core.now(),
        i64::from(policy.retention_days),
        i64::from(Policy::default().retention_days),
    )
    .execute(&mut *tx)
    .await?;
    branding::set_default_name(&mut tx, None, core.now(), &policy.organization_name).await?;
    audit::record(&mut *tx, core.now(), Event::ExternalPolicyChanged.by(actor.id())).await?;
    tx.commit().await?;
    core.brands.clear();
    Ok(policy)
}

fn normalized(mut policy: Policy) -> Result<Policy> {
    let mut problems = Problems::default();
    for (path, list) in [("allowedDomains", &mut policy.allowed_domains), ("deniedDomains", &mut policy.denied_domains)]
    {
        *list = problems.check(path, domains(list)).unwrap_or_default();
    }
    for (path, number, most) in [
        ("requestsPerAddress", policy.requests_per_address, 100_000),
        ("addressesPerSender", policy.addresses_per_sender, 100_000),
        ("linkDays", policy.link_days, 90),
        ("retentionDays", policy.retention_days, 36_500),
    ] {
        problems.check(
            path,
            (1..=most).contains(&number).then_some(()).ok_or(format!("Enter a whole number from 1 to {most}.")),
        );
    }
    let name = if policy.organization_name.trim().is_empty() {
        Ok(String::new())
    } else {
        text::name(&policy.organization_name, 100)
    };
    policy.organization_name = problems.check("organizationName", name).unwrap_or_default();
    let notice = text::paragraphs(&policy.privacy_notice, 10_000).and_then(|notice| {
        if notice.is_empty() { Err("Say what you keep about them, and why.".into()) } else { Ok(notice) }
    });
    policy.privacy_notice = problems.check("privacyNotice", notice).unwrap_or_default();
    problems.finish().map(|()| policy)
}

fn domains(listed: &[String]) -> Result<Vec<String>, String> {
    if listed.len() > MAX_DOMAINS {
        return Err(format!("List at most {MAX_DOMAINS} domains."));
    }
    let plain = |written: &String| {
        let ascii = domain_to_ascii(written.trim().trim_start_matches(['@', '*', '.']).trim_end_matches('.'));
        let is_label = |label: &str| {
            !label.is_empty() && label.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '-')
        };
        let refusal = || format!("\"{}\" is not a domain, like example.com.", text::one_line(written, 80));
        Some(ascii).filter(|ascii| ascii.len() <= 253 && ascii.split('.').all(is_label)).ok_or_else(refusal)
    };
    Ok(listed.iter().map(plain).collect::<Result<std::collections::BTreeSet<_>, _>>()?.into_iter().collect())
}
