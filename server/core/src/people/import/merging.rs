//! Merges a row into an account, and says what that changes.

use countersign_domain::{
    Values, forms,
    ids::UserId,
    people::{
        attributes::{Schema, Source},
        import::FieldChange,
    },
};

use super::{
    columns::Column,
    matching::{Directory, Match},
    rows::{Row, Rows},
};
use crate::{Core, Error, Result, people::account::Account};

pub(super) struct Merged {
    pub before: Account,
    pub after: Account,
    /// The changed fields, by the names that events use.
    pub fields: Vec<String>,
    /// A language that differs from the one that the directory has given them.
    pub language: Option<String>,
    /// The row calls somebody active who was offboarded, which no file undoes.
    pub stays_offboarded: bool,
}

/// An empty cell leaves a value as it is.
pub(super) fn merge(
    core: &Core,
    schema: &Schema,
    (rows, row): (&Rows, &Row),
    found: Match,
    existing: Option<Account>,
) -> Result<Merged> {
    let text = |column: Column| rows.text(row, &column).map(str::to_owned);
    let before = match existing {
        Some(existing) => existing,
        None => {
            let mut account =
                Account::unconfirmed(&text(Column::Email).unwrap_or_default().parse().map_err(Error::internal)?);
            (account.person.id, account.organization) = (UserId(found.id), found.organization);
            account
        }
    };
    let mut after = before.clone();
    let (person, status) = (&mut after.person, rows.value(row, &Column::Status).as_bool());
    // Offboarding takes even the role `requestor`.
    let stays_offboarded = status == Some(true) && !person.active && before.roles.is_empty();
    person.active = status.filter(|_| !stays_offboarded).unwrap_or(person.active);
    person.email = text(Column::Email).unwrap_or_else(|| person.email.clone());
    person.first_name = text(Column::FirstName).or(person.first_name.take());
    person.last_name = text(Column::LastName).or(person.last_name.take());
    person.manager_id = found.manager.map(UserId).or(person.manager_id);
    let parts_changed =
        (&person.first_name, &person.last_name) != (&before.person.first_name, &before.person.last_name);
    match text(Column::DisplayName) {
        Some(name) => after.name_as(Some(name)),
        None if parts_changed || before.person.display_name == before.person.email => {
            after.follow_name_parts(&before.person)
        }
        None => {}
    }
    let cells = rows
        .columns
        .iter()
        .zip(&row.values)
        .filter(|((column, _), value)| matches!(column, Column::Attribute(_)) && !value.is_null());
    let changes: Values = cells.map(|((column, _), value)| (column.key().to_owned(), value.clone())).collect();
    let attributes = after.change_attributes(&core.settings.keys, schema, changes, Source::Import)?;
    let language = text(Column::Language).filter(|tag| before.locales.directory_tag.as_ref() != Some(tag));
    Ok(Merged { fields: [after.differences(&before), attributes].concat(), before, after, language, stays_offboarded })
}

impl Merged {
    pub fn leaves(&self) -> bool {
        self.before.person.active && !self.after.person.active
    }

    pub fn is_administrator(&self) -> bool {
        self.before.roles.iter().any(|role| role.name == countersign_domain::people::Role::ADMIN)
    }

    /// Each changed field's old and new value, with personal data masked.
    pub fn changes(&self, directory: &Directory) -> Vec<FieldChange> {
        let shown = |account: &Account, attributes: &Values, field: &str| {
            let person = &account.person;
            match field {
                "email" => Some(person.email.clone()),
                "displayName" => Some(person.display_name.clone()).filter(|name| *name != person.email),
                "firstName" => person.first_name.clone(),
                "lastName" => person.last_name.clone(),
                _ if attributes.contains_key(field) => attributes.get(field).map(forms::as_input),
                "managerId" => person.manager_id.and_then(|id| directory.address_of(id.0)).map(str::to_owned),
                "active" => Some(if person.active { "Active" } else { "Deactivated" }.into()),
                _ => None,
            }
        };
        let (old, new) = (self.before.masked_attributes(), self.after.masked_attributes());
        let change = |field: &String| FieldChange {
            field: if field == "managerId" { Column::Manager.key().into() } else { field.clone() },
            old: shown(&self.before, &old, field),
            new: shown(&self.after, &new, field),
        };
        let language = self.language.clone().map(|tag| FieldChange {
            field: Column::Language.key().into(),
            old: self.before.locales.directory_tag.clone(),
            new: Some(tag),
        });
        self.fields.iter().map(change).chain(language).collect()
    }
}
