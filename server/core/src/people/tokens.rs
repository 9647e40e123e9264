//! API tokens. A token never does more than its owner may do at the time.

use countersign_domain::{
    Timestamp,
    audit::Event,
    duration,
    email::Email,
    ids::{EntryId, OrganizationId, UserId},
    paging::{Page, Paging},
    people::{
        Permission, Person, PersonKey, Rights, Role,
        views::{NewToken, TokenView},
    },
    portals::EntryKind,
    text,
};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use super::store;
use crate::{
    Actor, Core, Error, Result, audit,
    infra::{
        crypto,
        database::{Database, Statement, one_by_place},
        error::Problems,
        paging::PageRequest,
        scope::Scope,
    },
    portals,
};

/// Lets people and secret scanners recognize a token.
pub const PREFIX: &str = "cs_";
const AGENT_PERMISSIONS: [Permission; 3] =
    [Permission::WorkflowStart, Permission::SubmitOnBehalfOf, Permission::ProvisionUsers];

pub async fn authenticate(core: &Core, token: &str) -> Result<Actor> {
    match holder(core, token).await? {
        (actor, None) => Ok(actor),
        (_, Some(_)) => Err(Error::forbidden("This is an agent's token. It works only at /mcp.")),
    }
}

/// Authenticates a token, and returns the agent that it is restricted to, if any. The actor must then be used only for
/// that agent.
pub(crate) async fn holder(core: &Core, token: &str) -> Result<(Actor, Option<EntryId>)> {
    core.batcher
        .ask(LoadTokenOwner { secret_hash: crypto::hash(token), at: core.now() })
        .await?
        .ok_or_else(Error::not_signed_in)
}

struct LoadTokenOwner {
    secret_hash: Vec<u8>,
    at: Timestamp,
}

impl Statement for LoadTokenOwner {
    type Answer = Option<(Actor, Option<EntryId>)>;

    async fn run(connection: &mut PgConnection, batch: &[Self]) -> Result<Vec<Self::Answer>> {
        let (hashes, times): (Vec<_>, Vec<_>) = batch.iter().map(|asked| (asked.secret_hash.clone(), asked.at)).unzip();
        let rows = sqlx::query!(
            r#"SELECT place, person AS "person!: Json<Person>", roles AS "roles!: Json<Vec<Role>>", organization_id,
                   permissions, expires_at AS "expires_at!", agent_id
               FROM unnest($1::bytea[], $2::timestamptz[]) WITH ORDINALITY asked (hash, at, place), LATERAL (
                   SELECT person, roles, organization_id, permissions, expires_at, agent_id FROM api_tokens
                   JOIN people ON people.id = user_id
                   WHERE secret_hash = hash AND revoked_at IS NULL AND expires_at > at AND active LIMIT 1
               ) found"#,
            &hashes,
            &times,
        );
        let holders = rows.fetch_all(connection).await?.into_iter().map(|row| {
            let rights = match row.permissions {
                Some(scope) => {
                    Rights::of(&row.roles).narrowed_to(scope.iter().filter_map(|name| name.parse().ok()).collect())
                }
                None => Rights::of(&row.roles),
            };
            let mut actor = Actor::new(row.person.0, row.organization_id.map(OrganizationId), rights);
            actor.token_expiry = Some(row.expires_at);
            (row.place, (actor, row.agent_id.map(EntryId)))
        });
        Ok(one_by_place(batch.len(), holders))
    }
}

/// Creates a token from the command line. It takes no actor, because whoever can open the database is its operator.
pub async fn create_as_operator(database: &Database, now: Timestamp, email: &Email, new: NewToken) -> Result<String> {
    let mut tx = database.pool.begin().await?;
    let owner = match store::find(&mut *tx, &PersonKey::Email(email.clone()), Scope::All).await?.as_slice() {
        [person] if person.active => person.clone(),
        [_] => return Err(Error::invalid("", format!("{email} is deactivated."))),
        [] => {
            return Err(Error::invalid(
                "",
                format!(
                    "There is no person with the address {email}. Create them first, or list them in COUNTERSIGN_ADMIN_EMAILS."
                ),
            ));
        }
        _ => return Err(Error::invalid("", format!("More than one person has the address {email}."))),
    };
    let issued = issue(&mut tx, now, None, &owner, new, None).await?;
    tx.commit().await?;
    Ok(issued.token.unwrap_or_default())
}

/// Creates a token for the caller. A token that creates another cannot give it a wider scope or a longer life.
pub async fn create(core: &Core, actor: &Actor, mut new: NewToken) -> Result<TokenView> {
    new.permissions = new.permissions.or_else(|| actor.rights().token_scope().map(<[_]>::to_vec));
    if let Some(lacking) =
        new.permissions.iter().flatten().find(|permission| !actor.rights().token_allows(**permission))
    {
        return Err(Error::needs(*lacking));
    }
    if let Some(agent) = new.agent_id {
        portals::access::open(&core.pool, actor, EntryKind::Agent, agent).await?;
        let is_wanted =
            |permission: &Permission| new.permissions.as_ref().is_none_or(|wanted| wanted.contains(permission));
        new.permissions = Some(AGENT_PERMISSIONS.into_iter().filter(is_wanted).collect());
    }
    let mut tx = core.write_pool.begin().await?;
    let issued = issue(&mut tx, core.now(), Some(actor.id()), actor.person(), new, actor.token_expiry).await?;
    tx.commit().await?;
    Ok(issued)
}

async fn issue(
    connection: &mut PgConnection,
    now: Timestamp,
    by: Option<UserId>,
    owner: &Person,
    new: NewToken,
    at_latest: Option<Timestamp>,
) -> Result<TokenView> {
    let mut problems = Problems::default();
    let name = problems.check("name", text::name(&new.name, 100)).unwrap_or_default();
    let expires_at = now
        + problems.check("expiresIn", duration::parse(new.expires_in.as_deref().unwrap_or("90d"))).unwrap_or_default();
    problems.finish()?;
    let secret = format!("{PREFIX}{}", crypto::random_secret());
    let token = TokenView {
        id: Uuid::now_v7(),
        name,
        user_id: owner.id,
        user_name: owner.display_name.clone(),
        permissions: new.permissions.as_ref().map(|permissions| permissions.iter().map(ToString::to_string).collect()),
        expires_at: at_latest.map_or(expires_at, |latest| latest.min(expires_at)),
        agent_id: new.agent_id.map(|id| id.0),
        token: Some(secret.clone()),
    };
    sqlx::query!(
        "INSERT INTO api_tokens (id, secret_hash, user_id, name, permissions, created_at, expires_at, agent_id)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
        token.id,
        crypto::hash(secret),
        owner.id.0,
        token.name,
        token.permissions.as_deref(),
        now,
        token.expires_at,
        token.agent_id,
    )
    .execute(&mut *connection)
    .await?;
    audit::record(
        connection,
        now,
        Event::TokenCreated { token: token.id, permissions: new.permissions }.by(by).about(owner.id),
    )
    .await?;
    Ok(token)
}

/// The tokens that still work: one person's, or with no `owner` everybody's.
pub async fn list(core: &Core, actor: &Actor, owner: Option<UserId>, paging: &Paging) -> Result<Page<TokenView>> {
    if owner != Some(actor.id()) {
        actor.require(Permission::UserManage)?;
    }
    if let Some(owner) = owner {
        store::account_in(&core.pool, owner, actor.writable_scope()).await?;
    }
    let window = PageRequest::<Uuid>::new(paging)?;
    let tokens = sqlx::query_as!(
        TokenView,
        "SELECT api_tokens.id, name, user_id, display_name AS user_name, permissions, expires_at, agent_id, NULL AS token
         FROM api_tokens JOIN users ON users.id = user_id
         WHERE ($1::uuid IS NULL OR user_id = $1) AND revoked_at IS NULL AND expires_at > $2 AND api_tokens.id < $3
             AND in_scope(organization_id, $5)
         ORDER BY api_tokens.id DESC LIMIT $4",
        owner.map(|owner| owner.0),
        core.now(),
        window.after.unwrap_or(Uuid::max()),
        window.rows_to_fetch(), actor.writable_scope() as _,
    );
    Ok(window.page(tokens.fetch_all(&core.pool).await?, |token| token.id, |token| token))
}

pub async fn revoke(core: &Core, actor: &Actor, id: Uuid) -> Result<()> {
    let mut tx = core.write_pool.begin().await?;
    let owner = sqlx::query_scalar!(
        "UPDATE api_tokens SET revoked_at = $2
         WHERE id = $1 AND revoked_at IS NULL
             AND (user_id = $3 OR ($4 AND in_scope((SELECT organization_id FROM users WHERE id = user_id), $5)))
         RETURNING user_id",
        id,
        core.now(),
        actor.id().0,
        actor.has(Permission::UserManage),
        actor.writable_scope() as _,
    );
    let owner = owner.fetch_optional(&mut *tx).await?.ok_or_else(|| Error::not_found("token"))?;
    audit::record(&mut *tx, core.now(), Event::TokenRevoked { token: id }.by(actor.id()).about(UserId(owner))).await?;
    Ok(tx.commit().await?)
}
