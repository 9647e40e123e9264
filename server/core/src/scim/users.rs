//! The resource `User`.

use countersign_domain::{
    Values,
    ids::UserId,
    people::{Email, Permission, PersonKey, Role, attributes::Source},
    runs::Event,
    text,
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use super::{
    ENTERPRISE, Found, SCAN_BATCH, Search, Selection, USER, Write,
    document::{assigned, boolean, lower_keys},
    location, patch, refusal,
};
use crate::{
    Actor, Core, Error, Result, audit,
    database::Lock,
    error::Problems,
    people::{
        account::Account,
        attributes,
        profiles::{self, Pii},
        store,
        users::{optional_name, save_changes},
    },
};

/// What clients expect to read back, and nothing else uses.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Extras {
    emails: Vec<Value>,
    /// Which of them is the person's address.
    address: usize,
    phone_type: Option<String>,
    /// What `active` was when the client removed it. That changes nothing, but is not read back while it still holds.
    active_when_removed: Option<bool>,
}

struct Stored {
    account: Account,
    user_name: String,
    external_id: Option<String>,
    extras: Extras,
}

pub async fn get(core: &Core, actor: &Actor, id: Uuid, selection: &Selection) -> Result<Value> {
    actor.require_any(&[Permission::UserRead, Permission::UserManage])?;
    let connection = &mut *core.pool.acquire().await?;
    let stored = load_one(connection, id).await?;
    Ok(present(connection, core, actor, &[stored], selection).await?.remove(0))
}

pub async fn search(core: &Core, actor: &Actor, search: &Search, selection: &Selection) -> Result<Found> {
    actor.require_any(&[Permission::UserRead, Permission::UserManage])?;
    let (filter, connection) = (search.filter()?, &mut *core.pool.acquire().await?);
    let reads_pii =
        filter.as_ref().is_some_and(|filter| filter.mentions("phonenumbers") || filter.mentions("employeenumber"));
    if reads_pii {
        actor.require(Permission::UserReadPii)?;
    }
    let required = |attribute| filter.as_ref().and_then(|filter| filter.requires(attribute));
    let mut ids = match (required("id"), required("userName"), required("externalId"), required("emails.value")) {
        (Some(id), ..) => id.parse().into_iter().collect(),
        (None, None, None, None) => sqlx::query_scalar!(
            "SELECT id FROM users WHERE NOT EXISTS (SELECT FROM scim_users WHERE user_id = id AND deleted) ORDER BY id"
        )
        .fetch_all(&mut *connection)
        .await?,
        (None, name, external, email) => {
            let candidates = sqlx::query_scalar!(
                r#"SELECT id AS "id!" FROM users WHERE email = lower($1)
                   UNION SELECT user_id FROM scim_users WHERE NOT deleted AND (lower(user_name) = lower($1) OR external_id = $2) ORDER BY 1"#,
                name.or(email),
                external,
            );
            candidates.fetch_all(&mut *connection).await?
        }
    };
    if let Some(filter) = &filter {
        for batch in std::mem::take(&mut ids).chunks(SCAN_BATCH) {
            for stored in load(connection, batch).await? {
                let values = if reads_pii {
                    stored.account.attributes(&core.settings.keys)?
                } else {
                    stored.account.masked_attributes()
                };
                ids.extend(filter.matches(&resource(core, &stored, &values)).then_some(stored.account.person.id.0));
            }
        }
    }
    let page =
        load(connection, &ids.iter().copied().skip(search.offset()).take(search.limit()).collect::<Vec<_>>()).await?;
    Ok(Found {
        resources: present(connection, core, actor, &page, selection).await?,
        total: ids.len(),
        offset: search.offset(),
    })
}

/// Creating someone whom a client once deleted brings that person back.
pub async fn create(core: &Core, actor: &Actor, document: &Value, selection: &Selection) -> Result<Value> {
    actor.require(Permission::UserManage)?;
    let mut tx = core.pool.begin().await?;
    Lock::Directory.take(&mut tx).await?;
    let (email, _) = address(document)?;
    let holders: Vec<Uuid> =
        store::find(&mut *tx, &PersonKey::Email(email.clone())).await?.iter().map(|person| person.id.0).collect();
    if !load(&mut tx, &holders).await?.is_empty() {
        return Err(store::duplicate(email.as_str()));
    }
    let id = match holders.first() {
        Some(deleted) => UserId(*deleted),
        None => {
            let account = Account::unconfirmed(&email);
            store::create(&mut tx, core.now(), Some(actor.id()), &account).await?;
            account.person.id
        }
    };
    let mut document = document.clone();
    document["active"] = document.get("active").filter(|active| !active.is_null()).cloned().unwrap_or(true.into());
    let created = store_document(&mut tx, core, actor, id, &document, selection).await?;
    tx.commit().await?;
    Ok(created)
}

pub async fn update(core: &Core, actor: &Actor, id: Uuid, write: Write, selection: &Selection) -> Result<Value> {
    actor.require(Permission::UserManage)?;
    let mut tx = core.pool.begin().await?;
    Lock::Directory.take(&mut tx).await?;
    let stored = load_one(&mut tx, id).await?;
    let document = match write {
        Write::Replace(mut document) => {
            document["active"] = document
                .get("active")
                .filter(|active| !active.is_null())
                .cloned()
                .unwrap_or(stored.account.person.active.into());
            document
        }
        Write::Patch(request) => {
            // Masked, so that what the request does not touch stays as it is.
            let mut document = lower_keys(resource(core, &stored, &stored.account.masked_attributes()));
            patch::apply(&mut document, &request)?;
            document
        }
    };
    let updated = store_document(&mut tx, core, actor, UserId(id), &document, selection).await?;
    tx.commit().await?;
    Ok(updated)
}

/// The person is deactivated and loses their groups and roles, but stays for the sake of their past decisions.
pub async fn delete(core: &Core, actor: &Actor, id: Uuid) -> Result<()> {
    actor.require(Permission::UserManage)?;
    let mut tx = core.pool.begin().await?;
    Lock::Directory.take(&mut tx).await?;
    let user_name = load_one(&mut tx, id).await?.user_name;
    let before = store::lock(&mut tx, UserId(id)).await?;
    let mut after = before.clone();
    after.person.active = false;
    save_changes(&mut tx, core, actor, &before, &after, Vec::new()).await?;
    sqlx::query!(
        "WITH memberships AS (DELETE FROM group_members WHERE user_id = $1),
              seats AS (DELETE FROM group_managers WHERE user_id = $1),
              held AS (DELETE FROM user_roles WHERE user_id = $1 AND role_id <> (SELECT id FROM roles WHERE name = $3))
         INSERT INTO scim_users (user_id, user_name, extras, deleted) VALUES ($1, $2, '{}', true)
         ON CONFLICT (user_id) DO UPDATE SET deleted = true",
        id,
        user_name,
        Role::REQUESTOR,
    )
    .execute(&mut *tx)
    .await?;
    audit::record(&mut *tx, core.now(), Event::UserDeleted.by(actor.id()).about(UserId(id))).await?;
    Ok(tx.commit().await?)
}

async fn load(connection: &mut PgConnection, ids: &[Uuid]) -> Result<Vec<Stored>> {
    let rows = sqlx::query!(
        r#"SELECT account AS "account!: Json<Account>", coalesce(user_name, email) AS "user_name!", external_id, extras AS "extras?: Json<Extras>"
           FROM accounts LEFT JOIN scim_users ON user_id = id WHERE id = ANY($1) AND deleted IS NOT TRUE ORDER BY id"#,
        ids,
    );
    let stored = rows.fetch_all(connection).await?.into_iter();
    Ok(stored
        .map(|row| Stored {
            account: row.account.0,
            user_name: row.user_name,
            external_id: row.external_id,
            extras: row.extras.map(|extras| extras.0).unwrap_or_default(),
        })
        .collect())
}

async fn load_one(connection: &mut PgConnection, id: Uuid) -> Result<Stored> {
    load(connection, &[id]).await?.pop().ok_or_else(|| Error::not_found("user"))
}

async fn present(
    connection: &mut PgConnection,
    core: &Core,
    actor: &Actor,
    users: &[Stored],
    selection: &Selection,
) -> Result<Vec<Value>> {
    let pii =
        if selection.wants("phoneNumbers") || selection.wants("employeeNumber") { Pii::IfAllowed } else { Pii::Masked };
    let (mut resources, mut reveals) = (Vec::new(), Vec::new());
    for stored in users {
        let (values, reveal) = profiles::readable(core, actor, &stored.account, pii)?;
        resources.push(selection.apply(resource(core, stored, &values)));
        reveals.extend(reveal);
    }
    audit::record_all(connection, core.now(), None, &reveals).await?;
    Ok(resources)
}

fn resource(core: &Core, Stored { account, user_name, external_id, extras }: &Stored, values: &Values) -> Value {
    let person = &account.person;
    let mut emails = extras.emails.clone();
    match emails.get_mut(extras.address) {
        Some(own) if own["value"].as_str().is_some_and(|given| given.trim().to_lowercase() == person.email) => {}
        Some(own) => own["value"] = person.email.as_str().into(),
        None => emails.push(json!({ "value": person.email, "type": "work", "primary": true })),
    }
    let manager = person.manager_id.map(|id| json!({ "value": id, "$ref": location(core, "Users", id) }));
    let enterprise = assigned(
        json!({ "employeeNumber": values.get("employeeId"), "costCenter": values.get("costCenter"), "department": values.get("department"), "manager": manager }),
    );
    assigned(json!({
        "schemas": if enterprise.is_null() { vec![USER] } else { vec![USER, ENTERPRISE] },
        "id": person.id, "externalId": external_id, "userName": user_name,
        "name": { "givenName": person.first_name, "familyName": person.last_name },
        "displayName": (person.display_name != person.email).then_some(&person.display_name),
        "title": values.get("title"),
        "active": (extras.active_when_removed != Some(person.active)).then_some(person.active),
        "emails": emails,
        "phoneNumbers": values.get("phoneNumber").map(|number| [json!({ "value": number, "type": extras.phone_type })]),
        ENTERPRISE: enterprise,
        "meta": { "resourceType": "User", "location": location(core, "Users", person.id) },
    }))
}

/// Of several addresses or numbers: the last that is primary, or else the one for work, or else the first.
fn preferred(list: &Value) -> Option<(usize, &Value)> {
    let items = || list.as_array().into_iter().flatten().enumerate().filter(|(_, item)| item["value"].is_string());
    let primary = items().filter(|(_, item)| boolean(&item["primary"]) == Some(true)).last();
    primary.or_else(|| items().find(|(_, item)| item["type"] == "work")).or_else(|| items().next())
}

/// The person's address, and its place among `emails`. With none there, `userName` serves.
fn address(document: &Value) -> Result<(Email, usize)> {
    let (index, given) =
        preferred(&document["emails"]).map_or((0, &document["username"]), |(index, item)| (index, &item["value"]));
    let email = given
        .as_str()
        .unwrap_or_default()
        .parse()
        .map_err(|_| refusal("invalidValue", "A user needs an e-mail address, in emails or as the userName."))?;
    Ok((email, index))
}

/// As a PUT: what the document lacks is cleared.
async fn store_document(
    connection: &mut PgConnection,
    core: &Core,
    actor: &Actor,
    id: UserId,
    document: &Value,
    selection: &Selection,
) -> Result<Value> {
    let schema = attributes::schema_for_writing(connection).await?;
    let before = store::lock(connection, id).await?;
    let (mut after, mut problems) = (before.clone(), Problems::default());
    let (enterprise, phone) =
        (&document[ENTERPRISE.to_lowercase()], preferred(&document["phonenumbers"]).map(|(_, phone)| phone));
    let (email, address) = address(document)?;

    let user_name = problems
        .check("userName", text::name(document["username"].as_str().unwrap_or_default(), 255))
        .unwrap_or_default();
    let mut optional = |path, value: &Value| optional_name(&mut problems, path, value.as_str().map(str::to_owned));
    let external_id = optional("externalId", &document["externalid"]);
    (after.person.first_name, after.person.last_name) = (
        optional("name.givenName", &document["name"]["givenname"]),
        optional("name.familyName", &document["name"]["familyname"]),
    );
    let display_name = optional("displayName", &document["displayname"])
        .or_else(|| optional("name.formatted", &document["name"]["formatted"]));
    after.person.email = email.to_string();
    after.name_as(display_name);
    if !document["active"].is_null() {
        after.person.active = problems
            .check("active", boolean(&document["active"]).ok_or_else(|| "Expected true or false.".to_owned()))
            .unwrap_or(before.person.active);
    }
    // Clients send an object, the id alone, or a list of one.
    let manager = enterprise["manager"].get(0).unwrap_or(&enterprise["manager"]);
    let manager = manager.get("value").unwrap_or(manager).as_str().filter(|id| !id.is_empty());
    after.person.manager_id =
        manager.and_then(|id| problems.check("manager", id.parse().map_err(|_| "Give the manager's id.".to_owned())));
    problems.finish()?;

    let given = [
        ("title", &document["title"]),
        ("department", &enterprise["department"]),
        ("costCenter", &enterprise["costcenter"]),
        ("employeeId", &enterprise["employeenumber"]),
        ("phoneNumber", phone.map_or(&Value::Null, |phone| &phone["value"])),
    ];
    let changes = schema.parse(&given.into_iter().map(|(name, value)| (name.to_owned(), value.clone())).collect())?;
    let changed = after.change_attributes(&core.settings.keys, &schema, changes, Source::Scim)?;
    save_changes(connection, core, actor, &before, &after, changed).await?;

    let kept = |item: &Value| json!({ "value": item["value"].as_str(), "type": item["type"].as_str(), "primary": boolean(&item["primary"]) });
    let emails = document["emails"].as_array().into_iter().flatten().map(kept).collect();
    let extras = Extras {
        emails,
        address,
        phone_type: phone.and_then(|phone| phone["type"].as_str()).map(str::to_owned),
        active_when_removed: document["active"].is_null().then_some(after.person.active),
    };
    let linked = sqlx::query!(
        "INSERT INTO scim_users (user_id, user_name, external_id, extras) VALUES ($1, $2, $3, $4)
         ON CONFLICT (user_id) DO UPDATE SET user_name = $2, external_id = $3, extras = $4, deleted = false",
        id.0,
        user_name,
        external_id,
        Json(&extras) as _,
    );
    let taken = || Error::conflict("DUPLICATE_NAME", format!("The userName {user_name} is taken."));
    linked.execute(&mut *connection).await.map_err(Error::on_violation("scim_users_name", taken))?;
    Ok(present(connection, core, actor, &[Stored { account: after, user_name, external_id, extras }], selection)
        .await?
        .remove(0))
}
