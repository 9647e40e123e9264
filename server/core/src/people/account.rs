//! A person with all that is stored about them.

use std::collections::BTreeMap;

use countersign_domain::{
    Values,
    email::Email,
    ids::{OrganizationId, UserId},
    people::{
        Person, Profile, Role,
        attributes::{CUSTOM, DataType, END_DATE, MASK, Schema, Source},
        views::{Identity, User},
    },
};
use serde::Deserialize;
use serde_json::{Value, json};
use uuid::Uuid;

use super::locales::LocaleSources;
use crate::{Error, Keyring, Result};

/// The placeholder issuer of a person who has not signed in yet.
pub(crate) const NO_ISSUER: &str = "-";
/// What can change besides attributes, in the order of [`Account::differences`].
pub(crate) const FIELDS: [&str; 8] =
    ["email", "displayName", "firstName", "lastName", "managerId", "active", "organizationId", "identity"];

/// A person with their identity, roles and attributes.
#[derive(Debug, Clone, PartialEq, Deserialize)]
pub(crate) struct Account {
    pub person: Person,
    pub organization: Option<OrganizationId>,
    pub issuer: String,
    pub subject: String,
    pub roles: Vec<Role>,
    /// The person's own values of the custom attributes that are not PII, without defaults.
    pub custom: Values,
    /// The PII attributes, encrypted and hex-encoded.
    pub pii: Option<String>,
    pub pii_names: Vec<String>,
    pub sources: BTreeMap<String, Source>,
    pub upstream_issuer: Option<String>,
    pub upstream_id: Option<String>,
    /// Saving an account does not write these; [`super::locales`] does.
    pub locales: LocaleSources,
}

impl From<Account> for User {
    fn from(account: Account) -> Self {
        Self {
            preferences: account.locales.effective(),
            person: account.person,
            organization_id: account.organization,
            confirmed: account.issuer != NO_ISSUER,
            identity: Identity { iss: account.issuer, sub: account.subject },
            upstream_issuer: account.upstream_issuer,
            upstream_id: account.upstream_id,
            roles: account.roles.into_iter().map(|role| role.name).collect(),
        }
    }
}

impl Account {
    /// A new, unsaved account for someone who has not signed in. Its display name starts as its address.
    pub fn unconfirmed(email: &Email) -> Self {
        let person = Person {
            id: UserId(Uuid::now_v7()),
            email: email.to_string(),
            display_name: email.to_string(),
            first_name: None,
            last_name: None,
            manager_id: None,
            active: true,
            profile: Profile::default(),
        };
        Self {
            person,
            organization: None,
            issuer: NO_ISSUER.into(),
            subject: email.to_string(),
            roles: Vec::new(),
            custom: Values::new(),
            pii: None,
            pii_names: Vec::new(),
            sources: BTreeMap::new(),
            upstream_issuer: None,
            upstream_id: None,
            locales: LocaleSources::default(),
        }
    }

    /// Sets the display name to the one given, or else to the first and last name, or else to the address.
    pub fn name_as(&mut self, display_name: Option<String>) {
        let person = &mut self.person;
        let parts: Vec<&str> =
            [&person.first_name, &person.last_name].into_iter().flatten().map(String::as_str).collect();
        person.display_name =
            display_name.unwrap_or_else(|| if parts.is_empty() { person.email.clone() } else { parts.join(" ") });
    }

    /// Updates the display name after only the first or last name changed. A derived name is derived again. A custom
    /// one has the old part replaced, and is overwritten only if both parts are known and it still lacks one.
    pub fn follow_name_parts(&mut self, before: &Person) {
        let mut derived = Self { person: before.clone(), ..self.clone() };
        derived.name_as(None);
        if [&derived.person.display_name, &before.email].contains(&&before.display_name) {
            return self.name_as(None);
        }
        let person = &mut self.person;
        let mut padded = format!(" {} ", before.display_name);
        for (old, new) in [(&before.first_name, &person.first_name), (&before.last_name, &person.last_name)] {
            if let Some((old, new)) = old.as_ref().zip(new.as_ref()) {
                padded = padded.replacen(&format!(" {old} "), &format!(" {new} "), 1);
            }
        }
        person.display_name = padded.trim().to_owned();
        let parts = person.first_name.as_ref().zip(person.last_name.as_ref());
        if parts.is_some_and(|(first, last)| !padded.contains(first.as_str()) || !padded.contains(last.as_str())) {
            self.name_as(None);
        }
    }

    /// The attributes that the person has, by name, with PII masked.
    pub fn masked_attributes(&self) -> Values {
        let mut values = self.open_attributes();
        values.extend(self.pii_names.iter().map(|name| (name.clone(), MASK.into())));
        values
    }

    /// The person's attributes with PII decrypted. A caller that shows them must record that in the audit log.
    pub fn attributes(&self, keys: &Keyring) -> Result<Values> {
        let mut values = self.open_attributes();
        if let Some(sealed) = &self.pii {
            values.extend(serde_json::from_slice::<Values>(
                &keys.open(self.person.id.0, &hex::decode(sealed).map_err(Error::internal)?)?,
            )?);
        }
        Ok(values)
    }

    fn open_attributes(&self) -> Values {
        let Value::Object(standard) = json!(self.person.profile) else { return Values::new() };
        standard.into_iter().filter(|(_, value)| value.is_string()).chain(self.custom.clone()).collect()
    }

    /// Applies changes that `schema` has parsed, and returns the names of those that made a difference.
    pub fn change_attributes(
        &mut self,
        keys: &Keyring,
        schema: &Schema,
        changes: Values,
        source: Source,
    ) -> Result<Vec<String>> {
        let (mut values, mut changed) = (self.attributes(keys)?, Vec::new());
        for (name, value) in changes {
            let default = schema.get(&name).and_then(|attribute| attribute.default_value.as_ref());
            // Skip unchanged values. A default that was only shown and written back must not become the person's own
            // value.
            if values.get(&name).map_or(value.is_null() || default == Some(&value), |current| *current == value) {
                continue;
            }
            if value.is_null() {
                drop((values.remove(&name), self.sources.remove(&name)));
            } else {
                drop((values.insert(name.clone(), value), self.sources.insert(name.clone(), source)));
            }
            changed.push(name);
        }
        if !changed.is_empty() {
            self.put_attributes(keys, schema, values)?;
        }
        Ok(changed)
    }

    /// Stores each value where `schema` says that it belongs.
    pub fn put_attributes(&mut self, keys: &Keyring, schema: &Schema, mut values: Values) -> Result<()> {
        let (mut standard, mut pii) = (Values::new(), Values::new());
        self.custom.clear();
        for attribute in &schema.0 {
            let place = match (attribute.is_pii, attribute.is_custom()) {
                (true, _) => &mut pii,
                (false, true) => &mut self.custom,
                (false, false) => &mut standard,
            };
            place.extend(values.remove_entry(&attribute.name));
        }
        // A custom date that has the end date's name is the end date.
        if schema.get(END_DATE).is_some_and(|attribute| attribute.data_type == DataType::Date) {
            standard.extend(self.custom.get(END_DATE).map(|day| (END_DATE.into(), day.clone())));
        }
        standard.insert(CUSTOM.into(), self.custom.clone().into());
        self.person.profile = serde_json::from_value(standard.into())?;
        self.pii_names = pii.keys().cloned().collect();
        self.pii = (!pii.is_empty())
            .then(|| keys.seal(self.person.id.0, Value::from(pii).to_string().as_bytes()).map(hex::encode))
            .transpose()?;
        Ok(())
    }

    /// The names of the fields, other than attributes, in which this differs from `before`.
    pub fn differences(&self, before: &Self) -> Vec<String> {
        let (new, old) = (&self.person, &before.person);
        let differs = [
            new.email != old.email,
            new.display_name != old.display_name,
            new.first_name != old.first_name,
            new.last_name != old.last_name,
            new.manager_id != old.manager_id,
            new.active != old.active,
            self.organization != before.organization,
            (&self.issuer, &self.subject) != (&before.issuer, &before.subject),
        ];
        FIELDS.into_iter().zip(differs).filter(|(_, differs)| *differs).map(|(name, _)| name.to_owned()).collect()
    }
}
