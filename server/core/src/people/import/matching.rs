//! Finds whom each row is about, and whom it names as their manager.

use std::collections::{HashMap, HashSet};

use countersign_domain::{
    Values,
    ids::OrganizationId,
    people::{attributes::Schema, import::ImportOptions},
    text,
};
use futures_util::TryStreamExt;
use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    cells,
    columns::Column,
    errors::{Errors, cell_error},
    rows::{Row, Rows},
};
use crate::{
    Core, Result,
    infra::{scope::Scope, search},
};

const EMPLOYEE_ID: &str = "employeeId";
const AMBIGUOUS: &str = "More than one person has this address.";

#[derive(Clone, Copy)]
pub(super) struct Match {
    pub id: Uuid,
    pub is_new: bool,
    /// It is about someone who has left, and is not known here.
    pub is_skipped: bool,
    pub organization: Option<OrganizationId>,
    pub manager: Option<Uuid>,
}

struct Known {
    email: String,
    organization: Option<OrganizationId>,
    is_active: bool,
}

/// Everybody, with the file's people as they will be.
#[derive(Default)]
pub(super) struct Directory {
    people: HashMap<Uuid, Known>,
    managers: HashMap<Uuid, Uuid>,
    by_address: HashMap<String, Vec<Uuid>>,
    /// These two are filled only if the file needs them. A name is its words in alphabetical order.
    by_id: HashMap<String, Vec<Uuid>>,
    by_name: HashMap<String, Vec<Uuid>>,
    /// How many rows have an unknown address and a known employee id.
    pub changed_addresses: usize,
}

fn name_key(name: &str) -> String {
    let mut words: Vec<String> = search::fold(name)
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect();
    words.sort();
    words.join(" ")
}

/// Whether any manager is given by a name or an id.
fn names_managers(rows: &Rows) -> bool {
    rows.rows.iter().filter_map(|row| rows.text(row, &Column::Manager)).any(|manager| !manager.contains('@'))
}

fn note(index: &mut HashMap<String, Vec<Uuid>>, key: String, id: Uuid) {
    let ids = index.entry(key).or_insert_with(|| Vec::with_capacity(1));
    ids.extend((!ids.contains(&id)).then_some(id));
}

impl Directory {
    pub async fn load(connection: &mut PgConnection, core: &Core, rows: &Rows) -> Result<Self> {
        let names_managers = names_managers(rows);
        let mut all = Self::default();
        let mut users = sqlx::query!("SELECT id, email, display_name, manager_id, organization_id, active FROM users")
            .fetch(&mut *connection);
        while let Some(user) = users.try_next().await? {
            if names_managers {
                note(&mut all.by_name, name_key(&user.display_name), user.id);
            }
            note(&mut all.by_address, user.email.clone(), user.id);
            all.managers.extend(user.manager_id.map(|manager| (user.id, manager)));
            all.people.insert(
                user.id,
                Known {
                    email: user.email,
                    organization: user.organization_id.map(OrganizationId),
                    is_active: user.active,
                },
            );
        }
        drop(users);
        all.load_employee_ids(connection, core, rows).await.map(|()| all)
    }

    /// Keeps only those that the file could find somebody by.
    async fn load_employee_ids(&mut self, connection: &mut PgConnection, core: &Core, rows: &Rows) -> Result<()> {
        let column = rows.columns.iter().map(|(column, _)| column).find(|column| column.key() == EMPLOYEE_ID);
        let is_unknown =
            |row: &&Row| rows.text(row, &Column::Email).is_none_or(|email| !self.by_address.contains_key(email));
        let wanted: HashSet<String> = rows
            .rows
            .iter()
            .filter(is_unknown)
            .filter_map(|row| Some(rows.text(row, column?)?.to_lowercase()))
            .collect();
        let needs_all = names_managers(rows);
        if wanted.is_empty() && !needs_all {
            return Ok(());
        }
        let holders = sqlx::query!(
            r#"SELECT id, pii AS "pii!" FROM users WHERE $1 = ANY(pii_names) AND pii IS NOT NULL"#,
            EMPLOYEE_ID
        );
        let mut holders = holders.fetch(connection);
        while let Some(user) = holders.try_next().await? {
            let values: Values = serde_json::from_slice(&core.settings.keys.open(user.id, &user.pii)?)?;
            let id = values.get(EMPLOYEE_ID).and_then(|id| id.as_str()).map(str::to_lowercase);
            // Somebody may have been created since the people were read.
            if let Some(id) = id.filter(|id| (needs_all || wanted.contains(id)) && self.people.contains_key(&user.id)) {
                note(&mut self.by_id, id, user.id);
            }
        }
        Ok(())
    }

    pub fn address_of(&self, id: Uuid) -> Option<&str> {
        self.people.get(&id).map(|person| person.email.as_str())
    }

    pub fn match_rows(
        &mut self,
        rows: &Rows,
        schema: &Schema,
        organization: Option<OrganizationId>,
        options: &ImportOptions,
        errors: &mut Errors,
    ) -> Vec<Match> {
        let required: Vec<Column> =
            schema.0.iter().filter(|attribute| attribute.needs_a_value()).cloned().map(Column::Attribute).collect();
        let id_column = Column::with_key(EMPLOYEE_ID, schema).unwrap_or(Column::UserId);
        let listed: HashSet<&str> = rows.rows.iter().filter_map(|row| rows.text(row, &Column::Email)).collect();
        let (mut first_rows, mut matches) = (HashMap::new(), Vec::with_capacity(rows.rows.len()));
        for row in &rows.rows {
            let problem = |column: &Column, message: String| cell_error(row.number, rows.header(column), message);
            let email = rows.text(row, &Column::Email);
            let mut holders = email.and_then(|email| self.by_address.get(email)).cloned().unwrap_or_default();
            let namesake = rows.text(row, &id_column).and_then(|id| self.only_holder_of(id, organization));
            // Somebody whose own address is in the file too is another person.
            if let Some((id, old)) = namesake.filter(|(_, old)| holders.is_empty() && !listed.contains(old.as_str())) {
                self.changed_addresses += usize::from(email.is_some());
                match email.is_none() || options.match_by_employee_id == Some(true) {
                    true => holders.push(id),
                    false => errors.warn(problem(
                        &id_column,
                        format!("{old} has this employee id too. If that is the same person with a new address, import with matchByEmployeeId=true."),
                    )),
                }
            }
            let (id, is_new) = holders.first().map_or_else(|| (Uuid::now_v7(), true), |id| (*id, false));
            let (is_skipped, owner) = (
                is_new && (rows.has_left(row) || email.is_none()),
                self.people.get(&id).map_or(organization, |known| known.organization),
            );
            match first_rows.insert(id, row.number).filter(|_| !is_skipped) {
                Some(first) => errors.push(problem(&Column::Email, format!("This address is also in row {first}."))),
                None if holders.len() > 1 => errors.push(problem(&Column::Email, AMBIGUOUS.into())),
                None if !Scope::writable_by(organization).admits(owner) => {
                    errors.push(problem(&Column::Email, "This address is in use outside the organization.".into()))
                }
                None => {}
            }
            for column in required.iter().filter(|column| is_new && !is_skipped && rows.value(row, column).is_null()) {
                errors.push(problem(column, "This is required for a new person.".into()));
            }
            if let Some(email) = email.filter(|_| !is_skipped) {
                let was_active = self.people.get(&id).is_none_or(|known| known.is_active);
                self.people.insert(
                    id,
                    Known {
                        email: email.to_owned(),
                        organization: owner,
                        is_active: was_active && !rows.has_left(row),
                    },
                );
                note(&mut self.by_address, email.to_owned(), id);
            }
            matches.push(Match { id, is_new, is_skipped, organization: owner, manager: None });
        }
        self.match_managers(rows, &id_column, &mut matches, errors);
        matches
    }

    fn only_holder_of(&self, employee_id: &str, organization: Option<OrganizationId>) -> Option<(Uuid, String)> {
        let holders = self
            .by_id
            .get(&employee_id.to_lowercase())?
            .iter()
            .filter(|id| self.people[id].organization == organization);
        if let [id] = holders.collect::<Vec<_>>()[..] { Some((*id, self.people[id].email.clone())) } else { None }
    }

    fn match_managers(&mut self, rows: &Rows, id_column: &Column, matches: &mut [Match], errors: &mut Errors) {
        // What the file calls its people comes before what the directory does.
        let (mut own_ids, mut gone) = (HashMap::new(), HashSet::new());
        let is_needed = names_managers(rows);
        for (row, found) in rows.rows.iter().zip(&*matches).filter(|(_, found)| is_needed || found.is_skipped) {
            let parts =
                [Column::FirstName, Column::LastName].map(|part| rows.text(row, &part).unwrap_or_default()).join(" ");
            let names = [rows.text(row, &Column::DisplayName).unwrap_or_default(), &parts]
                .map(name_key)
                .into_iter()
                .filter(|name| !name.is_empty());
            let ids = [&Column::UserId, id_column]
                .into_iter()
                .filter_map(|column| rows.text(row, column))
                .map(str::to_lowercase);
            if found.is_skipped {
                gone.extend(names.chain(ids).chain(rows.text(row, &Column::Email).map(str::to_owned)));
            } else {
                names.for_each(|name| note(&mut self.by_name, name, found.id));
                ids.for_each(|id| note(&mut own_ids, id, found.id));
            }
        }
        self.by_id.extend(own_ids);
        let problem = |row: &Row, message: String| cell_error(row.number, rows.header(&Column::Manager), message);
        for (row, found) in rows.rows.iter().zip(&mut *matches).filter(|(_, found)| !found.is_skipped) {
            let Some(cell) = rows.text(row, &Column::Manager) else { continue };
            match self.manager_named(cell, found.organization)[..] {
                // A file that is a day old still names the leaver whose reports have been handed over.
                [manager] if !self.people[&manager].is_active && self.has_active_manager(found.id) => {
                    errors.warn(problem(row, "This manager is deactivated, so the present one stays.".into()))
                }
                [manager] => (found.manager, _) = (Some(manager), self.managers.insert(found.id, manager)),
                // A manager who has left too must not keep a leaver from being deactivated.
                [] if rows.has_left(row)
                    || [cell.to_lowercase(), name_key(cells::without_suffix(cell).0)]
                        .iter()
                        .any(|key| gone.contains(key)) =>
                {
                    errors.warn(problem(
                        row,
                        "This manager has left or is not known here, so the manager stays as it is.".into(),
                    ));
                }
                [] if cell.contains('@') => errors
                    .push(problem(row, format!("Nobody has the address {cell}, in this file or in the directory."))),
                [] => errors.push(problem(
                    row,
                    format!(
                        "Nobody has the name or the employee id \"{}\", in this file or in the directory.",
                        text::one_line(cell, 80)
                    ),
                )),
                _ if cell.contains('@') => errors.push(problem(row, AMBIGUOUS.into())),
                ref several => {
                    let addresses: Vec<String> =
                        several.iter().take(5).map(|id| self.people[id].email.clone()).collect();
                    errors.push(problem(
                        row,
                        format!(
                            "\"{}\" could be {}. Give the manager's address instead.",
                            text::one_line(cell, 80),
                            text::list(&addresses, "or")
                        ),
                    ));
                }
            }
        }
        let circular = in_cycles(&self.managers);
        for (row, _) in
            rows.rows.iter().zip(&*matches).filter(|(_, found)| found.manager.is_some() && circular.contains(&found.id))
        {
            errors.push(problem(
                row,
                "That would make this person their own manager, directly or through others.".into(),
            ));
        }
    }

    fn has_active_manager(&self, person: Uuid) -> bool {
        self.managers.get(&person).and_then(|manager| self.people.get(manager)).is_some_and(|manager| manager.is_active)
    }

    /// Those whom an address, an id, a name or a distinguished name may mean. Active people come before the others.
    fn manager_named(&self, cell: &str, organization: Option<OrganizationId>) -> Vec<Uuid> {
        let (name, id) = cells::without_suffix(cell);
        let name = name_key(&common_name(name));
        let by_id = |id: &str| self.by_id.get(&id.to_lowercase());
        let lists = if cell.contains('@') {
            vec![self.by_address.get(cell)]
        } else {
            vec![by_id(cell), id.and_then(by_id), self.by_name.get(&name)]
        };
        let in_reach = |ids: &Vec<Uuid>| {
            let is_in_reach = |id: &Uuid| {
                self.people.get(id).is_some_and(|known| Scope::readable_by(organization).admits(known.organization))
            };
            Some(ids.iter().copied().filter(is_in_reach).collect::<Vec<_>>()).filter(|ids| !ids.is_empty())
        };
        let mut found = lists.into_iter().flatten().find_map(in_reach).unwrap_or_default();
        if !cell.contains('@') && found.iter().any(|id| self.people[id].is_active) {
            found.retain(|id| self.people[id].is_active);
        }
        found
    }
}

/// The first part of a distinguished name such as `CN=Reyes\, Omar,OU=Staff`, and any other text as it is.
pub(super) fn common_name(text: &str) -> String {
    match text.split_at_checked(3).filter(|(start, _)| start.eq_ignore_ascii_case("CN=")) {
        Some((_, rest)) => rest.replace("\\,", "\n").split(',').next().unwrap_or_default().replace('\n', ","),
        None => text.to_owned(),
    }
}

fn in_cycles(managers: &HashMap<Uuid, Uuid>) -> HashSet<Uuid> {
    let (mut seen, mut circular) = (HashSet::new(), HashSet::new());
    for start in managers.keys() {
        let (mut chain, mut next) = (Vec::new(), Some(start));
        while let Some(person) = next.filter(|person| seen.insert(**person)) {
            chain.push(*person);
            next = managers.get(person);
        }
        circular.extend(chain.into_iter().skip_while(|person| Some(person) != next));
    }
    circular
}
