//! Forms that anybody may fill in. The address is confirmed first, so nothing is stored or uploaded in someone
//! else's name.

use std::net::IpAddr;

use countersign_domain::{
    email::Email,
    external::views::PublicFormInfo,
    i18n::{Locale, t},
    ids::WorkflowId,
    people::Party,
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{address_status, links, policy};
use crate::{
    Core, Error, Result, branding,
    infra::{database::Db, rate_limits, scope::Scope},
    jobs::{self, SendFormLink},
    workflows::{self, CurrentVersion, SubmissionChannel},
};

const MAX_PER_CLIENT_PER_HOUR: i32 = 30;
const MAX_PER_FORM_PER_HOUR: i32 = 1_000;

/// Loads the current version of a public form. Any other workflow is reported as not found.
pub(super) async fn open(core: &Core, connection: &mut PgConnection, id: WorkflowId) -> Result<CurrentVersion> {
    let is_public = sqlx::query_scalar!(
        "SELECT definition ? 'publicForm' FROM workflows
         JOIN workflow_versions v ON workflow_id = id AND v.version = workflows.version WHERE id = $1",
        id.0
    );
    if is_public.fetch_optional(&mut *connection).await?.flatten() != Some(true) {
        return Err(Error::not_found("form"));
    }
    let current = workflows::current(core, &mut Db::Connection(connection), id, SubmissionChannel::Other).await?;
    Some(current)
        .filter(|current| current.published.workflow.definition().public_form)
        .ok_or_else(|| Error::not_found("form"))
}

pub async fn offer(core: &Core, id: WorkflowId, locale: &Locale) -> Result<PublicFormInfo> {
    let connection = &mut *core.pool.acquire().await?;
    let CurrentVersion { published, organization, .. } = open(core, connection, id).await?;
    let brand = branding::for_outsiders(core, &mut *connection, organization).await?;
    let policy = policy::load(connection).await?;
    let definition = published.workflow.definition();
    Ok(PublicFormInfo {
        organization: brand.name().to_owned(),
        organization_id: organization,
        brand,
        name: locale.text(&definition.title()),
        description: definition.description_for(locale),
        notice: policy.notice_for(locale),
    })
}

/// Mails a link to the form. The answer is the same whether the address has an account, has opted out or is new.
pub async fn ask_for_link(
    core: &Core,
    workflow: WorkflowId,
    address: &str,
    client: IpAddr,
    locale: &Locale,
) -> Result<()> {
    let organization = open(core, &mut *core.pool.acquire().await?, workflow).await?.organization;
    let address = address.parse::<Email>().map_err(|message| Error::invalid("email", message))?;
    if let Some(rejection) = policy::rejection_of(&policy::load(&core.pool).await?, &address) {
        return Err(Error::invalid("email", rejection.in_words(address.as_str())));
    }
    // Limit IPv6 clients by their /64, because one household has a whole one.
    let network = match client.to_canonical() {
        IpAddr::V6(client) => format!("{:x?}", &client.segments()[..4]),
        client => client.to_string(),
    };
    rate_limits::take(core, &format!("client {network}"), MAX_PER_CLIENT_PER_HOUR, t!("outside-too-many-from-network"))
        .await?;
    links::rate_limit_mail(core, address.as_str()).await?;
    rate_limits::take(core, &format!("form {workflow}"), MAX_PER_FORM_PER_HOUR, t!("outside-too-many-for-form"))
        .await?;
    let connection = &mut *core.pool.acquire().await?;
    let to = match address_status::accounts(connection, &address, Scope::readable_by(organization)).await?.first() {
        Some(person) => person.active.then_some(Party::User(person.id)),
        None => {
            let id = address_status::find_or_create_participant(core, connection, &address).await?;
            address_status::may_be_mailed(connection, id).await?.then_some(Party::External(id))
        }
    };
    match to {
        Some(to) => {
            jobs::enqueue(
                connection,
                &SendFormLink { id: Uuid::now_v7(), to, workflow, tag: Some(locale.tag().into()) },
            )
            .await
        }
        None => Ok(()),
    }
}
