//! Converts between a person and the SCIM resource `User`.

use countersign_domain::{
    Values,
    email::Email,
    i18n::negotiation,
    ids::UserId,
    people::{PreferenceChanges, attributes::Source},
    problem::ErrorCode,
    text,
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use super::{
    ENTERPRISE, Selection, USER,
    document::{assigned, boolean, lower_keys},
    location, refusal,
};
use crate::{
    Actor, Core, Error, Result, audit,
    infra::{error::Problems, scope::Scope},
    people::{
        account::Account,
        attributes,
        changes::save_changes,
        locales,
        profiles::{self, Pii},
        store,
        users::optional_name,
    },
};

/// Values that are stored only because clients expect to read them back.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Extras {
    emails: Vec<Value>,
    /// The index in `emails` of the person's address.
    address: usize,
    phone_type: Option<String>,
    /// The value of `active` when the client removed that attribute. Removing it changes nothing, but it is left out of
    /// responses while the value stays the same.
    active_when_removed: Option<bool>,
    preferred_language: Option<String>,
    locale: Option<String>,
    timezone: Option<String>,
}

impl Extras {
    /// The language to read in. `locale` counts if it only adds a region to that, or stands alone.
    fn language(&self) -> Option<String> {
        let preferred = self.preferred_language.as_deref().and_then(negotiation::best_tag);
        let locale = self.locale.as_deref().and_then(negotiation::best_tag);
        let refines = |locale: &String| preferred.as_ref().is_none_or(|tag| locale.starts_with(&format!("{tag}-")));
        locale.filter(refines).or(preferred)
    }

    /// A value that the client has never sent is left alone, because the sign-in provider may have given one.
    fn preferences_since(&self, before: &Self) -> PreferenceChanges {
        let change = |new: Option<String>, old: Option<String>| (new.is_some() || old.is_some()).then_some(new);
        PreferenceChanges {
            locale: change(self.language(), before.language()),
            time_zone: change(self.timezone.clone(), before.timezone.clone()),
        }
    }
}

pub(super) struct Stored {
    pub account: Account,
    pub user_name: String,
    external_id: Option<String>,
    extras: Extras,
}

pub(super) async fn load(connection: &mut PgConnection, scope: Scope, ids: &[Uuid]) -> Result<Vec<Stored>> {
    let rows = sqlx::query!(
        r#"SELECT account AS "account!: Json<Account>", coalesce(user_name, email) AS "user_name!", external_id,
               extras AS "extras?: Json<Extras>"
           FROM accounts LEFT JOIN scim_users ON user_id = id
           WHERE id = ANY($1) AND deleted IS NOT TRUE AND in_scope(organization_id, $2) ORDER BY id"#,
        ids,
        scope as _,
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

pub(super) async fn load_one(connection: &mut PgConnection, actor: &Actor, id: Uuid) -> Result<Stored> {
    load(connection, actor.writable_scope(), &[id]).await?.pop().ok_or_else(|| Error::not_found("user"))
}

pub(super) async fn present(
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

pub(super) fn resource(
    core: &Core,
    Stored { account, user_name, external_id, extras }: &Stored,
    values: &Values,
) -> Value {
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
        "preferredLanguage": extras.preferred_language, "locale": extras.locale, "timezone": extras.timezone,
        "active": (extras.active_when_removed != Some(person.active)).then_some(person.active),
        "emails": emails,
        "phoneNumbers": values.get("phoneNumber").map(|number| [json!({ "value": number, "type": extras.phone_type })]),
        ENTERPRISE: enterprise,
        "meta": { "resourceType": "User", "location": location(core, "Users", person.id) },
    }))
}

/// Picks one of several addresses or numbers: the last primary one, or else the one for work, or else the first.
fn preferred(list: &Value) -> Option<(usize, &Value)> {
    let items = || list.as_array().into_iter().flatten().enumerate().filter(|(_, item)| item["value"].is_string());
    let primary = items().filter(|(_, item)| boolean(&item["primary"]) == Some(true)).last();
    primary.or_else(|| items().find(|(_, item)| item["type"] == "work")).or_else(|| items().next())
}

/// The person's address, and its index in `emails`. If there is none, `userName` is used.
pub(super) fn address(document: &Value) -> Result<(Email, usize)> {
    let (index, given) =
        preferred(&document["emails"]).map_or((0, &document["username"]), |(index, item)| (index, &item["value"]));
    let email = given.as_str().unwrap_or_default().parse().map_err(|_| {
        refusal(ErrorCode::ScimInvalidValue, "A user needs an e-mail address, in emails or as the userName.")
    })?;
    Ok((email, index))
}

/// Okta replaces a user with only the attributes that it maps, which must not wipe what HR imported.
pub(super) fn keep_what_others_set(core: &Core, stored: &Stored, document: &mut Value) {
    let (current, enterprise) =
        (lower_keys(resource(core, stored, &stored.account.masked_attributes())), ENTERPRISE.to_lowercase());
    let is_foreign = |name: &str| stored.account.sources.get(name).is_some_and(|source| *source != Source::Scim);
    if !document[&enterprise].is_object() {
        document[&enterprise] = json!({ "manager": current[&enterprise]["manager"] });
    }
    for (name, key) in [("title", "title"), ("phoneNumber", "phonenumbers")] {
        if is_foreign(name) && document.get(key).is_none() {
            document[key] = current[key].clone();
        }
    }
    for (name, key) in [("department", "department"), ("costCenter", "costcenter"), ("employeeId", "employeenumber")] {
        if is_foreign(name) && document[&enterprise].get(key).is_none() {
            document[&enterprise][key] = current[&enterprise][key].clone();
        }
    }
}

/// Stores a resource with PUT semantics: what the document lacks is cleared.
pub(super) async fn store_document(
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
    let preferred_language = optional("preferredLanguage", &document["preferredlanguage"]);
    let (locale, timezone) = (optional("locale", &document["locale"]), optional("timezone", &document["timezone"]));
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
    // Clients send the manager as an object, as a bare id, or as a list of one.
    let manager = enterprise["manager"].get(0).unwrap_or(&enterprise["manager"]);
    let manager = manager.get("value").unwrap_or(manager).as_str().filter(|id| !id.is_empty());
    after.person.manager_id =
        manager.and_then(|id| problems.check("manager", id.parse().map_err(|_| "Give the manager's id.".to_owned())));
    problems.finish()?;
    refuse_implied_name(connection, id, &user_name).await?;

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
        preferred_language,
        locale,
        timezone,
    };
    let earlier = load(connection, Scope::All, &[id.0]).await?.pop().map(|stored| stored.extras).unwrap_or_default();
    locales::take_from_directory(connection, id, &before.locales, extras.preferences_since(&earlier)).await?;
    let linked = sqlx::query!(
        "INSERT INTO scim_users (user_id, user_name, external_id, extras) VALUES ($1, $2, $3, $4)
         ON CONFLICT (user_id) DO UPDATE SET user_name = $2, external_id = $3, extras = $4, deleted = false",
        id.0,
        user_name,
        external_id,
        Json(&extras) as _,
    );
    linked
        .execute(&mut *connection)
        .await
        .map_err(Error::on_violation("scim_users_name", || name_taken(&user_name)))?;
    Ok(present(connection, core, actor, &[Stored { account: after, user_name, external_id, extras }], selection)
        .await?
        .remove(0))
}

/// Refuses a userName that is the address of someone whom no client has written. That address is their implied
/// userName, which no index guards. Two such people can share an address, so an unchanged name passes.
async fn refuse_implied_name(connection: &mut PgConnection, id: UserId, user_name: &str) -> Result<()> {
    let is_taken = sqlx::query_scalar!(
        r#"SELECT EXISTS (
               SELECT FROM users LEFT JOIN scim_users ON user_id = id
               WHERE email = lower($2) AND id <> $1 AND user_id IS NULL
           ) AND NOT EXISTS (
               SELECT FROM users LEFT JOIN scim_users ON user_id = id
               WHERE id = $1 AND deleted IS NOT TRUE AND lower(coalesce(user_name, email)) = lower($2)
           ) AS "is_taken!""#,
        id.0,
        user_name,
    );
    if is_taken.fetch_one(connection).await? { Err(name_taken(user_name)) } else { Ok(()) }
}

fn name_taken(user_name: &str) -> Error {
    Error::conflict(ErrorCode::DuplicateName, format!("The userName {user_name} is taken."))
}
